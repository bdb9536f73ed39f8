/* retry: sleeping until something that a transaction read may have changed.
 *
 * No wake-up is lost. A sleeper signs up while still inside its transaction, then validates its
 * reads, and only then rolls back. A committer takes its locks and then looks for sleepers. With a
 * fence on both sides, either the committer finds the sleeper or the sleeper finds the change. When
 * one of them holds the gate, the other's whole transaction comes before or after it.
 *
 * With a read set, the sleeper watches a filter of its locks, and validates again when nudged, so
 * an unrelated commit does not run it again. Without one, any commit that writes wakes it. */
#ifndef ITM_CORE_BLOCKING_H
#define ITM_CORE_BLOCKING_H

#include "core/descriptor.h"
#include "core/entries.h"

/* From now on atomic transactions stay revocable, and commits look for sleepers. */
void itm_enable_blocking(void);

/* Makes a retry cancel the innermost level, and nothing more. */
void itm_mark_alternative(struct itm_tx *tx);

_Noreturn void itm_block(struct itm_tx *tx);

/* Returns if the time is up. */
void itm_block_for(struct itm_tx *tx, uint64_t nanoseconds);

/* After a commit that changed what these locks cover or, with no locks, that changed anything. */
void itm_wake_sleepers(const itm_lock_index *locks, size_t count);

#endif
