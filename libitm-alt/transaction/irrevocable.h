/* Leaving speculation in the middle of a transaction. Each of these may restart it instead. */
#ifndef ITM_TRANSACTION_IRREVOCABLE_H
#define ITM_TRANSACTION_IRREVOCABLE_H

#include "transaction/part.h"

/* On return the transaction runs alone, with its writes in memory, and will not restart. */
void itm_become_irrevocable(struct itm_tx *tx, bool lacks_clone);

/* When a log cannot grow. On return the transaction is irrevocable and needs no log. */
void itm_out_of_log_memory(struct itm_tx *tx);

/* Earlier writes to the range will survive a cancel. */
void itm_drop_references(struct itm_tx *tx, const void *start, size_t size);

#endif
