/* itm_read_only. It sends every store to the slow path, which asks here first. */
#ifndef ITM_TRANSACTION_READ_ONLY_H
#define ITM_TRANSACTION_READ_ONLY_H

#include "transaction/part.h"

/* For the rest of the innermost transaction. */
void itm_make_read_only(struct itm_tx *tx);

ITM_INLINE bool itm_is_read_only(const struct itm_tx *tx)
{
    return unlikely(tx->paths.store & ITM_STORE_CHECKED);
}

/* When the transactions from this depth inwards have ended. */
ITM_INLINE void itm_end_read_only(struct itm_tx *tx, uint32_t depth)
{
    if (itm_is_read_only(tx) && tx->read_only_depth >= depth)
        tx->paths.store &= (uint8_t)~ITM_STORE_CHECKED;
}

void itm_refuse_if_shared(struct itm_tx *tx, const void *address);

/* Before each write that the program asks for, and that has left the inlined path. */
ITM_INLINE void itm_check_write(struct itm_tx *tx, const void *address, size_t size)
{
    if (itm_is_read_only(tx) && size)
        itm_refuse_if_shared(tx, address);
}

#endif
