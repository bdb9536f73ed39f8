/* The sleepers' filters, and the commit's search through them. */
#include "blocking/sleepers.h"

#include "base/wait.h"
#include "method/lock_table.h"
#include "thread/registry.h"

enum sleep_state {
    AWAKE,
    WAITING,  /* for any commit */
    WATCHING, /* for a commit that passes the filter */
    NUDGED    /* one has passed: validate again */
};

enum {
    FILTER_BITS = 64 * ITM_WATCH_WORDS
};

/* All sequentially consistent where they make up the handshake. */
static ITM_OWN_LINE _Atomic unsigned sleepers;
static _Atomic unsigned sleepers_without_filter;
static ITM_OWN_LINE _Atomic unsigned watchers[FILTER_BITS];

static uint64_t watch_word(const struct itm_tx *thread, size_t word)
{
    return atomic_load_explicit(&itm_sleeper(thread)->watched[word], memory_order_relaxed);
}

static void watch(struct itm_tx *tx, itm_lock_index lock)
{
    size_t bit = lock % FILTER_BITS;
    atomic_store_explicit(&itm_sleeper(tx)->watched[bit / 64],
                          watch_word(tx, bit / 64) | UINT64_C(1) << bit % 64, memory_order_relaxed);
}

void itm_watch_nothing(struct itm_tx *tx)
{
    for (size_t word = 0; word < ITM_WATCH_WORDS; word++)
        atomic_store_explicit(&itm_sleeper(tx)->watched[word], 0, memory_order_relaxed);
}

void itm_watch_locks(struct itm_tx *tx, const struct itm_log *locks)
{
    const itm_lock_index *lock;
    ITM_FOR_EACH_ENTRY (lock, locks)
        watch(tx, *lock);
}

void itm_watch_range(struct itm_tx *tx, const void *start, size_t size)
{
    uintptr_t last = itm_stripe_of((const char *)start + size - 1);
    for (uintptr_t stripe = itm_stripe_of(start); stripe <= last; stripe++)
        watch(tx, itm_lock_of(stripe));
}

static void add_to_totals(struct itm_tx *tx, int change)
{
    if (!itm_sleeper(tx)->has_filter)
        atomic_fetch_add_explicit(&sleepers_without_filter, (unsigned)change, memory_order_seq_cst);
    for (size_t word = 0; itm_sleeper(tx)->has_filter && word < ITM_WATCH_WORDS; word++)
        for (uint64_t bits = watch_word(tx, word); bits; bits &= bits - 1)
            atomic_fetch_add_explicit(&watchers[64 * word + (size_t)__builtin_ctzl(bits)],
                                      (unsigned)change, memory_order_seq_cst);
    atomic_fetch_add_explicit(&sleepers, (unsigned)change, memory_order_seq_cst);
}

void itm_sign_up(struct itm_tx *tx, bool has_filter)
{
    itm_sleeper(tx)->is_signed_up = true;
    itm_sleeper(tx)->has_filter = has_filter;
    atomic_exchange_explicit(&itm_sleeper(tx)->state, has_filter ? WATCHING : WAITING,
                             memory_order_seq_cst);
    add_to_totals(tx, 1);
    itm_fence_after_rmw();
    itm_race_window();
}

void itm_sign_off(struct itm_tx *tx)
{
    if (!itm_sleeper(tx)->is_signed_up)
        return;
    itm_sleeper(tx)->is_signed_up = false;
    atomic_store_explicit(&itm_sleeper(tx)->state, AWAKE, memory_order_relaxed);
    add_to_totals(tx, -1);
}

bool itm_sleep_until_nudged(struct itm_tx *tx, uint64_t deadline)
{
    uint32_t state;
    while ((state = atomic_load_explicit(&itm_sleeper(tx)->state, memory_order_acquire)) != AWAKE) {
        uint64_t time_left = itm_time_until(deadline);
        if (!time_left)
            break;
        if (state != NUDGED) {
            itm_futex_wait(&itm_sleeper(tx)->state, state, time_left);
        } else if (atomic_compare_exchange_strong_explicit(&itm_sleeper(tx)->state, &state,
                                                           WATCHING, memory_order_seq_cst,
                                                           memory_order_relaxed)) {
            itm_fence_after_rmw();
            return true;
        }
    }
    return false;
}

/* What a commit has changed: stripes under these locks, or these bytes, or with neither, anything.
 */
struct change {
    const itm_lock_index *locks;
    const struct itm_undo_entry *writes;
    size_t count;
};

/* With no thread, asks whether anyone does. */
static bool watches(const struct itm_tx *thread, itm_lock_index lock)
{
    size_t bit = lock % FILTER_BITS;
    if (!thread)
        return atomic_load_explicit(&watchers[bit], memory_order_seq_cst);
    return watch_word(thread, bit / 64) >> bit % 64 & 1;
}

static bool watches_write(const struct itm_tx *thread, const struct itm_undo_entry *write)
{
    uintptr_t end = itm_stripe_of(write->address + write->size + ITM_STRIPE_SIZE - 1);
    for (uintptr_t stripe = itm_stripe_of(write->address); stripe < end; stripe++)
        if (watches(thread, itm_lock_of(stripe)))
            return true;
    return false;
}

static bool concerns(struct change change, const struct itm_tx *thread)
{
    for (size_t i = 0; i < change.count; i++)
        if (change.locks ? watches(thread, change.locks[i])
                         : watches_write(thread, &change.writes[i]))
            return true;
    return !change.locks && !change.writes;
}

static void wake_if_concerned(struct itm_tx *thread, struct change change)
{
    uint32_t state = atomic_load_explicit(&itm_sleeper(thread)->state, memory_order_seq_cst);
    while (state == WAITING || (state != AWAKE && concerns(change, thread))) {
        uint32_t woken = change.locks && state != WAITING ? NUDGED : AWAKE;
        itm_race_window();
        /* Even from NUDGED to NUDGED, so that the next validation comes after our commit. */
        if (atomic_compare_exchange_strong_explicit(&itm_sleeper(thread)->state, &state, woken,
                                                    memory_order_seq_cst, memory_order_seq_cst)) {
            if (state != NUDGED)
                itm_futex_wake(&itm_sleeper(thread)->state);
            return;
        }
    }
}

static void wake(struct change change)
{
    if (!atomic_load_explicit(&sleepers, memory_order_seq_cst))
        return;
    if (!atomic_load_explicit(&sleepers_without_filter, memory_order_seq_cst) &&
        !concerns(change, NULL))
        return;
    struct itm_tx *thread;
    ITM_FOR_EACH_THREAD (thread)
        wake_if_concerned(thread, change);
}

void itm_wake_for_locks(const itm_lock_index *locks, size_t count)
{
    if (count)
        wake((struct change){.locks = locks, .count = count});
}

void itm_wake_for_writes(const struct itm_undo_entry *writes, size_t count)
{
    if (count)
        wake((struct change){.writes = writes, .count = count});
}

void itm_wake_everyone(void)
{
    wake((struct change){0});
}
