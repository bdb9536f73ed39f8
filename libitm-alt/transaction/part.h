/* The transaction's part of the descriptor: its levels, its undo log and its actions. */
#ifndef ITM_TRANSACTION_PART_H
#define ITM_TRANSACTION_PART_H

#include "base/log.h"
#include "gate/method.h"
#include "thread/events.h"
#include "thread/forking.h"
#include "thread/part.h"
#include "transaction/exception_state.h"

/* A point that a rollback can return to: the outermost transaction, if it is revocable, and each
 * nested one that may cancel. Marks are offsets in the logs. */
struct itm_level {
    struct itm_checkpoint checkpoint;
    uint32_t depth;
    uint32_t properties;
    uintptr_t frames_end;
    size_t undo_mark;
    size_t undo_bytes_mark;
    size_t action_mark; /* only in a nested level */
    struct itm_exception_snapshot exceptions;
    struct itm_redo_mark {
        size_t entries;
        size_t history;
        uint64_t parent_stamp;
    } redo_mark;
};

/* See blocking/notes.h. */
enum itm_noting {
    ITM_NOT_NOTING,
    ITM_NOTING_FEW,
    ITM_NOTING_ALL
};

/* What lasts through all attempts of one outermost transaction. */
struct itm_run {
    uint32_t properties;
    uint32_t restarts;
    uint32_t conflicts;
    bool wants_serial;
    bool cannot_be_undone;              /* in a forked child; see fork/repair.h */
    bool is_upgrading;                  /* holds the gate while still speculating */
    unsigned char went_irrevocable : 1; /* though it keeps its levels */
    unsigned char has_peeked : 1;
    unsigned char has_abort_hooks : 1;
    unsigned char has_age : 1;  /* has waited under 2pl */
    unsigned char is_timed : 1; /* has called itm_retry_for */
    unsigned char notes : 2;    /* enum itm_noting */
};

/* Work for the end of a transaction, which most transactions do not have. */
enum itm_chore {
    ITM_CHORE_ACTIONS = 1,        /* the action log is in use */
    ITM_CHORE_COMMIT_ACTIONS = 2, /* and some of it may run on commit */
    ITM_CHORE_SHRINK_LOGS = 4,
    ITM_CHORE_QUIESCE_PEEKS = 8,
    ITM_CHORE_STEP_ASIDE = 16,
    ITM_CHORE_NOTE_DEPARTURE = 32
};

struct itm_tx {
    struct itm_paths paths;
    uint8_t chores;
    bool in_region;
    bool begins_are_observed;
    bool lingers_with_gate; /* see transaction/rollback.h */
    bool lingers_with_snapshot;

    /* Set while speculating in software. */
    const struct itm_method *method;

    /* Stack frames below this address were made inside the transaction. */
    uintptr_t frames_end;
    /* The block last allocated at this level, and a range that covers all new blocks. */
    struct itm_range newest_block;
    struct itm_range new_blocks;

    /* The entry after the last is always there: begin saves its checkpoint in it. */
    struct itm_log levels;
    struct itm_log undo;
    struct itm_log undo_bytes;
    struct itm_log actions;

    /* For a method without the clock: the attempt's serial number, the next one that needs the
     * method's attention, and the paths that the thread has earned. */
    uint64_t attempt;
    uint64_t renewal;
    struct itm_paths own_paths;

    struct itm_run run;
    struct itm_paths resting_paths; /* when nothing can be rolled back */
    struct itm_exception_globals *exception_globals;
    uint32_t read_only_depth; /* while the store path is checked */
    const void *catcher;      /* the code that began the open handler, if that is known */
    uint64_t peeked_at;       /* the time of the newest value that a peek has returned */
    uint32_t conflict_lock;   /* the lock behind the latest conflict */

    struct itm_id {
        uint64_t value;
        uint64_t end;
        uint64_t transaction; /* `started` when the value was handed out */
    } id;

    /* The logs of all parts. */
    struct itm_log *logs[12];
    size_t log_count;
};

_Static_assert(sizeof(struct itm_tx) <= ITM_THREAD_PART, "the part has outgrown its place");
ITM_ASSERT_OFFSET(struct itm_tx, levels.next, ITM_ENTRY_CHECKPOINT);

/* False for the shared descriptor of a thread that has not run a transaction. */
ITM_INLINE bool itm_is_attached(const struct itm_tx *tx)
{
    return tx->log_count;
}

/* Turns a plain transaction into one whose commit looks at the descriptor. */
ITM_INLINE void itm_track(struct itm_tx *tx)
{
    if (!(itm_state(tx) & ITM_TRACKED)) {
        tx->run = (struct itm_run){.cannot_be_undone = true};
        itm_announce(tx, ITM_EVENT_TRACKED, 0);
        itm_set_depth(tx, itm_depth(tx));
    }
}

/* Whether some level could still be rolled back, so that writes must be logged. */
ITM_INLINE bool itm_is_revocable(const struct itm_tx *tx)
{
    return !itm_log_is_empty(&tx->levels);
}

ITM_INLINE struct itm_level *itm_first_level(const struct itm_tx *tx)
{
    return itm_log_at(&tx->levels, 0);
}

ITM_INLINE struct itm_level *itm_last_level(const struct itm_tx *tx)
{
    return (struct itm_level *)itm_log_end(&tx->levels) - 1;
}

/* Whether the outermost transaction could run again. */
ITM_INLINE bool itm_is_restartable(const struct itm_tx *tx)
{
    return itm_is_revocable(tx) && itm_first_level(tx)->depth == 1 && !tx->run.went_irrevocable;
}

/* Whether the address is in a stack frame made inside the transaction. No other thread sees it. */
ITM_INLINE bool itm_is_in_own_frames(const struct itm_tx *tx, const void *address)
{
    return unlikely((uintptr_t)address >= itm_stack_pointer()) &&
           (uintptr_t)address < tx->frames_end;
}

/* Around a change that a forked child could not make sense of halfway. */
ITM_INLINE bool itm_begin_rearranging(struct itm_tx *tx)
{
    bool before = tx->run.cannot_be_undone;
    if (unlikely(itm_is_forking()) && !before)
        itm_wait_for_fork(true);
    tx->run.cannot_be_undone = true;
    itm_order_for_fork();
    return before;
}

ITM_INLINE void itm_end_rearranging(struct itm_tx *tx, bool before)
{
    itm_order_for_fork();
    tx->run.cannot_be_undone = before;
}

/* For a new descriptor. */
void itm_transaction_init(struct itm_tx *tx);

/* Gives a log a home of so many entries, in the descriptor. A unit test checks that all fit. */
void itm_add_log(struct itm_tx *tx, struct itm_log *log, size_t entry_size, size_t entries);

/* Grows one of the descriptor's logs until the transaction ends. False if memory has run out. */
bool itm_grow_log(struct itm_tx *tx, struct itm_log *log, size_t bytes);
void itm_shrink_logs(struct itm_tx *tx);

#endif
