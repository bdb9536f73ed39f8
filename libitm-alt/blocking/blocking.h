/* retry: rolling back, and sleeping until something that the transaction read may have changed.
 * blocking/sleepers.h says why no wake-up is lost. */
#ifndef ITM_BLOCKING_BLOCKING_H
#define ITM_BLOCKING_BLOCKING_H

#include "transaction/part.h"

/* From now on atomic transactions stay revocable, and commits look for sleepers. */
void itm_enable_blocking(void);

/* After a begin that was observed, and after each rerun's. */
void itm_prepare_to_block(struct itm_tx *tx);

/* Makes a retry cancel the innermost level, and nothing more. */
void itm_mark_alternative(struct itm_tx *tx);

_Noreturn void itm_block(struct itm_tx *tx);

/* Returns if the time is up. */
void itm_block_for(struct itm_tx *tx, uint64_t nanoseconds);

#endif
