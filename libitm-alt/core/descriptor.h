/* Everything the runtime knows about one thread and its transaction. */
#ifndef ITM_CORE_DESCRIPTOR_H
#define ITM_CORE_DESCRIPTOR_H

#include "arch.h"
#include "core/exception_state.h"
#include "core/log.h"
#include "core/method.h"

#include <time.h>

/* The state word holds the nesting depth. Without this bit the transaction is *plain*: it runs
 * uninstrumented under a lease, and its commit only has to count the depth down. */
#define ITM_TRACKED 0x80000000U

/* A point that a rollback can return to: the outermost transaction, if it is revocable, and each
 * nested one that may cancel. Marks are offsets in the logs. */
struct itm_level {
    struct itm_checkpoint checkpoint;
    uint32_t depth;
    uint32_t properties;
    uintptr_t frames_end;
    size_t undo_mark;
    size_t undo_bytes_mark;
    size_t action_mark;
    struct itm_exception_snapshot exceptions;
    struct itm_redo_mark {
        size_t entries;
        size_t history;
        uint64_t parent_stamp;
    } redo_mark;
};

/* What lasts through all attempts of one outermost transaction. */
struct itm_run {
    uint32_t properties;
    uint32_t restarts;
    uint32_t conflicts;
    bool wants_serial;
    bool went_irrevocable;
    bool is_upgrading;      /* holds the gate while still speculating */
    bool is_timed : 1;      /* has called itm_retry_for */
    bool watches_reads : 1; /* see core/blocking.h */
};

/* Work for the end of a transaction, which most transactions do not have. */
enum itm_chore {
    ITM_CHORE_ACTIONS = 1,        /* the action log is in use */
    ITM_CHORE_COMMIT_ACTIONS = 2, /* and some of it may run on commit */
    ITM_CHORE_SHRINK_LOGS = 4,
    ITM_CHORE_QUIESCE_PEEKS = 8,
    ITM_CHORE_STEP_ASIDE = 16
};

enum {
    ITM_WATCH_WORDS = 63
};

struct itm_range {
    uintptr_t start;
    size_t size;
};

ITM_INLINE bool itm_range_has(struct itm_range range, const void *address)
{
    return (uintptr_t)address - range.start < range.size;
}

/* See core/profile.h. */
struct itm_profile {
    struct itm_site_record **buckets; /* ITM_SITE_BUCKETS of them, or NULL */
    int32_t until_tick; /* the real countdown: profiling keeps the descriptor's own at zero */
    struct itm_profiled_run {
        struct itm_site_record *record; /* NULL unless profiling */
        uint64_t attempt_start;         /* 0 if not timed */
        uint64_t reads;                 /* these two are one too high, and 0 if not measured */
        uint64_t writes;
        bool is_sample;
        bool commit_is_counted;
        bool irrevocability_is_counted;
    } current;
    uint64_t words_loaded;
    struct itm_range arena;
};

struct itm_tx {
    /* Other threads read these two, to see whether a lease is in use and to count commits. */
    _Atomic uint32_t state;
    struct itm_paths paths;
    uint8_t chores;
    bool in_region;
    _Atomic uint64_t started;

    int32_t until_tick; /* see core/tick.h */

    /* The entry after the last is always there: begin saves its checkpoint in it. */
    struct itm_log levels;

    struct itm_profile profile;

    /* Set while speculating in software. */
    const struct itm_method *method;
    uint64_t snapshot;
    uint64_t deferred_filter; /* a bit for each stripe whose writes may not be in memory yet */

    /* Stack frames below this address were made inside the transaction. */
    uintptr_t frames_end;
    /* The block last allocated at this level, and a range that covers all new blocks. */
    struct itm_range newest_block;
    struct itm_range new_blocks;

    struct itm_log undo;
    struct itm_log undo_bytes;
    struct itm_log reads;
    struct itm_log locks;
    struct itm_log actions;
    struct itm_redo {
        struct itm_log entries;
        struct itm_log buckets;
        struct itm_log history;
        uint32_t indexed;
        uint64_t stamp;
        uint64_t last_stamp;
        uint64_t crowded_filter;    /* the bits that more than one entry may have */
        size_t newest_with_bit[64]; /* for each bit that an entry has set: that entry's offset, or
                                       any entry's if the bit is crowded */
    } redo;

    struct itm_run run;
    struct itm_exception_globals *exception_globals;
    uint64_t quiesced_until;
    uint64_t peeked_at; /* the time of the newest value that a peek has returned */
    uint64_t random;
    struct itm_range stack;

    uint32_t tick_interval;
    uint64_t last_tick;
    uint64_t stepped_aside_at; /* a value of `started` */

    bool lingers_with_gate; /* see core/rollback.h */
    bool lingers_with_snapshot;

    bool may_have_lease;
    bool was_asked_for_gate;
    uint8_t gap_credit;
    uint32_t patience; /* how long it would leave a busy holder of the gate alone */

    struct itm_region_history {
        uint32_t failures;
        uint32_t to_skip;
    } region_history;

    struct itm_id {
        uint64_t value;
        uint64_t end;
        uint64_t transaction; /* `started` when the value was handed out */
    } id;

    struct itm_timeout {
        uint64_t since;
        uint64_t wake_by;
    } timeout;

    struct itm_adds {
        const struct itm_method *method; /* the real one, while `method` is its adding variant */
        uint64_t filter;                 /* of the counters' stripes */
        size_t count;
        struct itm_pending_add {
            long *counter;
            long delta;
        } pending[32];
    } adds;

    /* The lock behind the latest conflict, for the profiler. */
    uint32_t conflict_lock;

    /* Other threads poll this line. */
    ITM_OWN_LINE _Atomic uint64_t published_snapshot;
    struct itm_tx *_Atomic next_to_scan;
    _Atomic bool was_yielded_to;

    ITM_OWN_LINE struct itm_tx *_Atomic next_in_queue;
    _Atomic uint32_t queue_signal;
    _Atomic bool waits_for_lock;
    struct itm_tx *_Atomic next_live;
    struct itm_tx *next_unused;
    uint64_t started_at_sweep;
    clockid_t cpu_clock;

    ITM_OWN_LINE struct itm_sleep {
        _Atomic uint32_t state;
        bool is_signed_up;
        bool has_filter;
        _Atomic uint64_t watched[ITM_WATCH_WORDS];
    } sleep;
};

/* Until a thread's first transaction this points to a shared, read-only descriptor that is outside
 * any transaction, so that no barrier has to test for NULL. */
extern ITM_HIDDEN __attribute__((tls_model("initial-exec"))) _Thread_local struct itm_tx *itm_self;

ITM_INLINE uint32_t itm_state(const struct itm_tx *tx)
{
    return atomic_load_explicit(&tx->state, memory_order_relaxed);
}

ITM_INLINE uint32_t itm_depth(const struct itm_tx *tx)
{
    return itm_state(tx) & ~ITM_TRACKED;
}

ITM_INLINE void itm_set_depth(struct itm_tx *tx, uint32_t depth)
{
    atomic_store_explicit(&tx->state, ITM_TRACKED | depth, memory_order_relaxed);
}

/* Release pairs with the acquire of a thread that takes the lease away. */
ITM_INLINE void itm_set_outside(struct itm_tx *tx)
{
    atomic_store_explicit(&tx->state, 0, memory_order_release);
}

/* Turns a plain transaction into one whose commit looks at the descriptor. */
ITM_INLINE void itm_track(struct itm_tx *tx)
{
    if (!(itm_state(tx) & ITM_TRACKED)) {
        tx->run = (struct itm_run){0};
        tx->profile.current = (struct itm_profiled_run){.record = tx->profile.current.record,
                                                        .commit_is_counted = true};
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

/* Gives the logs their homes, which lie in the `itm_descriptor_size` bytes that start at tx. */
extern ITM_HIDDEN const size_t itm_descriptor_size;
void itm_descriptor_init(struct itm_tx *tx);

/* Grows one of the descriptor's logs until the transaction ends. False if memory has run out. */
bool itm_grow_log(struct itm_tx *tx, struct itm_log *log, size_t bytes);
void itm_shrink_logs(struct itm_tx *tx);

#endif
