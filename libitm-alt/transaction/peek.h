/* What a transaction must remember of a read that it does not log. */
#ifndef ITM_TRANSACTION_PEEK_H
#define ITM_TRANSACTION_PEEK_H

#include "transaction/part.h"

/* A peek may see a privatizing commit that is newer than the snapshot. */
ITM_INLINE void itm_note_peek(struct itm_tx *tx, uint64_t time)
{
    if (time > tx->peeked_at)
        tx->peeked_at = time;
    tx->chores |= ITM_CHORE_QUIESCE_PEEKS;
}

#endif
