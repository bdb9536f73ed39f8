/* The ways in which a transaction ends without a commit. */
#ifndef ITM_CORE_ROLLBACK_H
#define ITM_CORE_ROLLBACK_H

#include "core/descriptor.h"

enum itm_cause {
    ITM_CAUSE_LOCKED,  /* another transaction was writing the location */
    ITM_CAUSE_CHANGED, /* something read has changed since */
    ITM_CAUSE_REQUESTED,
    ITM_CAUSE_UNSAFE_CODE,
    ITM_CAUSE_DROP_REFERENCES,
    ITM_CAUSE_FORK,
    ITM_CAUSE_NO_MEMORY
};

/* These run the outermost transaction again, which must be restartable. */
_Noreturn void itm_restart(struct itm_tx *tx, enum itm_cause cause);
_Noreturn void itm_restart_serially(struct itm_tx *tx, enum itm_cause cause);

/* Cancels the innermost transaction, or the outermost. */
_Noreturn void itm_cancel(struct itm_tx *tx, bool outer);

/* Rolls back what can be, says why, and aborts the process. */
_Noreturn __attribute__((cold, format(printf, 2, 3))) void itm_fail(struct itm_tx *tx,
                                                                    const char *format, ...);

#endif
