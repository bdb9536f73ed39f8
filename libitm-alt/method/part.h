/* The methods' part of the descriptor: the read set, the locks, and the writes not yet made. */
#ifndef ITM_METHOD_PART_H
#define ITM_METHOD_PART_H

#include "base/stripe.h"
#include "transaction/part.h"

/* The read log and the lock log hold positions in the lock table. */
typedef uint32_t itm_lock_index;

/* The buffered writes to one stripe. */
struct itm_redo_entry {
    uintptr_t stripe;
    uint64_t written; /* a bit for each byte */
    uint64_t stamp;   /* of the level that last changed it */
    uint32_t older;   /* the next entry in its bucket */
    char bytes[ITM_STRIPE_SIZE];
};

/* A redo entry as it was before a nested level changed it. */
struct itm_redo_version {
    size_t position;
    struct itm_redo_entry entry;
};

struct itm_sets {
    uint64_t deferred_filter; /* a bit for each stripe whose writes may not be in memory yet */

    /* 2pl: how the thread appears in a word. */
    uint32_t as_sole_user;
    uint32_t as_sharer;

    struct itm_log reads;
    struct itm_log locks;

    struct itm_redo {
        struct itm_log entries;
        struct itm_log buckets;
        struct itm_log history;
        uint32_t indexed;
        bool is_being_written_back;
        uint64_t stamp;
        uint64_t last_stamp;
        uint64_t crowded_filter;    /* the bits that more than one entry may have */
        size_t newest_with_bit[64]; /* for each bit that an entry has set: that entry's offset, or
                                       any entry's if the bit is crowded */
    } redo;

    struct itm_adds {
        const struct itm_method *method; /* the real one, while `method` is its adding variant */
        uint64_t filter;                 /* of the counters' stripes */
        size_t count;
        struct itm_pending_add {
            long *counter;
            long delta;
        } pending[32];
    } adds;

    struct itm_region_history {
        uint32_t failures;
        uint32_t to_skip;
    } region_history;

    _Atomic bool waits_for_lock;

    /* 2pl: rounds of epochs since it last began to skip fences, and until it may again. */
    uint32_t rounds;
    uint32_t rounds_to_fence;
    uint32_t lost_races; /* for the word that it is after */
    uint64_t age;
    const struct itm_tx *winner; /* of its last conflict, and that one's attempt */
    uint64_t winning_attempt;
};

ITM_DEFINE_PART(itm_sets, ITM_METHOD_PART, ITM_LOG_HOMES);

#ifndef ITM_MARKS
#define ITM_MARKS (16 << 10)
#endif

/* What 2pl's writers look at in other threads. */
struct itm_marks {
    _Atomic uint32_t fencing;
    _Atomic uint64_t waits_with_age;
    const struct itm_tx *_Atomic awaited; /* while it waits: for whom, and for which attempt */
    _Atomic uint64_t awaited_attempt;
    ITM_OWN_LINE _Atomic uint8_t marks[ITM_MARKS];
};

ITM_DEFINE_PART(itm_marks, ITM_MARKS_PART, ITM_DESCRIPTOR_SIZE);

ITM_INLINE bool itm_sets_use_marks(const struct itm_tx *tx)
{
    return tx->method && tx->method->has_marks;
}

/* For a new descriptor. */
void itm_sets_init(struct itm_tx *tx);

#endif
