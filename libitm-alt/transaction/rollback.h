/* The ways in which a transaction ends without a commit. */
#ifndef ITM_TRANSACTION_ROLLBACK_H
#define ITM_TRANSACTION_ROLLBACK_H

#include "transaction/part.h"

enum itm_cause {
    ITM_CAUSE_LOCKED,  /* another transaction was writing the location */
    ITM_CAUSE_CHANGED, /* something read has changed since */
    ITM_CAUSE_REQUESTED,
    ITM_CAUSE_UNSAFE_CODE,
    ITM_CAUSE_DROP_REFERENCES,
    ITM_CAUSE_FORK,
    ITM_CAUSE_NO_MEMORY,
    ITM_CAUSE_COUNT
};

/* These run the outermost transaction again, which must be restartable. */
_Noreturn void itm_restart(struct itm_tx *tx, enum itm_cause cause);
_Noreturn void itm_restart_serially(struct itm_tx *tx, enum itm_cause cause);
_Noreturn void itm_conflict(struct itm_tx *tx, enum itm_cause cause, uint32_t lock);

/* Counts a conflict, then backs off or, after too many, makes the next attempt serial. */
void itm_note_conflict(struct itm_tx *tx);

/* The three steps of a restart. After the first the thread is outside the transaction but
 * *lingers*: it keeps its snapshot or the gate, so that what the undo actions touch is still safe
 * to touch. The second runs them, and ends that. */
void itm_undo_attempt(struct itm_tx *tx);
void itm_leave_attempt(struct itm_tx *tx);
_Noreturn void itm_run_again(struct itm_tx *tx, const struct itm_checkpoint *checkpoint);

/* For an undo action that starts a transaction of its own, forks or ends the thread. */
void itm_stop_lingering(struct itm_tx *tx);

/* Cancels the innermost transaction, or the outermost. */
_Noreturn void itm_cancel(struct itm_tx *tx, bool outer);

/* Rolls back what can be, says why, and aborts the process. */
_Noreturn __attribute__((cold, format(printf, 2, 3))) void itm_fail(struct itm_tx *tx,
                                                                    const char *format, ...);

#endif
