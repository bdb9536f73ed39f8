#include "core/blocking.h"

#include "core/nesting.h"
#include "core/profile.h"
#include "core/registry.h"
#include "core/rollback.h"
#include "core/transaction.h"
#include "core/wait.h"

enum sleep_state {
    AWAKE,
    WAITING,  /* for any commit */
    WATCHING, /* for a commit that passes the filter */
    NUDGED    /* one has passed: validate again */
};

static ITM_OWN_LINE _Atomic unsigned sleepers;
static _Atomic bool every_commit_wakes;

static _Atomic uint64_t *watch_word(struct itm_tx *thread, itm_lock_index lock)
{
    return &thread->sleep.watched[lock / 64 % ITM_COUNT_OF(thread->sleep.watched)];
}

static bool watches_any(struct itm_tx *thread, const itm_lock_index *locks, size_t count)
{
    for (size_t i = 0; i < count; i++)
        if (atomic_load_explicit(watch_word(thread, locks[i]), memory_order_relaxed) >>
                locks[i] % 64 &
            1)
            return true;
    return false;
}

/* The loads are sequentially consistent, as the committer's half of the handshake. */
void itm_wake_sleepers(const itm_lock_index *locks, size_t count)
{
    if (!atomic_load_explicit(&sleepers, memory_order_seq_cst))
        return;
    struct itm_tx *thread;
    ITM_FOR_EACH_THREAD (thread) {
        uint32_t state = atomic_load_explicit(&thread->sleep.state, memory_order_seq_cst);
        while (state != AWAKE) {
            uint32_t woken = count && state != WAITING ? NUDGED : AWAKE;
            if (woken == NUDGED && !watches_any(thread, locks, count))
                break;
            itm_race_window();
            /* Even from NUDGED to NUDGED, so that the next validation comes after our commit. */
            if (atomic_compare_exchange_strong_explicit(&thread->sleep.state, &state, woken,
                                                        memory_order_seq_cst,
                                                        memory_order_seq_cst)) {
                if (state != NUDGED)
                    itm_futex_wake(&thread->sleep.state);
                break;
            }
        }
    }
}

void itm_enable_blocking(void)
{
    if (atomic_load_explicit(&every_commit_wakes, memory_order_acquire))
        return;
    itm_registry_lock();
    itm_observe_all_transactions();
    atomic_store_explicit(&itm_irrevocable_properties, pr_doesGoIrrevocable, memory_order_relaxed);
    if (itm_is_only_thread(itm_self))
        atomic_store_explicit(&every_commit_wakes, true, memory_order_release);
    itm_registry_unlock();
}

/* If blocking was enabled while other threads ran, one may be committing without knowing it. */
static void outlast_unaware_commits(struct itm_tx *tx)
{
    itm_gate_lock(tx);
    itm_phase_close(tx);
    itm_phase_open();
    itm_gate_unlock();
    atomic_store_explicit(&every_commit_wakes, true, memory_order_release);
}

static void watch(struct itm_tx *tx, const struct itm_log *log)
{
    const itm_lock_index *lock;
    ITM_FOR_EACH_ENTRY (lock, log) {
        _Atomic uint64_t *word = watch_word(tx, *lock);
        uint64_t bits = atomic_load_explicit(word, memory_order_relaxed);
        atomic_store_explicit(word, bits | UINT64_C(1) << *lock % 64, memory_order_relaxed);
    }
}

static void sign_up(struct itm_tx *tx, enum sleep_state state)
{
    if (state == WATCHING) {
        for (size_t i = 0; i < ITM_COUNT_OF(tx->sleep.watched); i++)
            atomic_store_explicit(&tx->sleep.watched[i], 0, memory_order_relaxed);
        /* Reads under the transaction's own locks are not in the read log. */
        watch(tx, &tx->reads);
        watch(tx, &tx->locks);
    }
    atomic_exchange_explicit(&tx->sleep.state, state, memory_order_seq_cst);
    atomic_fetch_add_explicit(&sleepers, 1, memory_order_seq_cst);
    itm_fence_after_rmw();
    itm_race_window();
}

static void sign_off(struct itm_tx *tx)
{
    atomic_store_explicit(&tx->sleep.state, AWAKE, memory_order_relaxed);
    atomic_fetch_sub_explicit(&sleepers, 1, memory_order_relaxed);
}

/* `method` is NULL if the read set is not to be had. */
static void sleep_until_change(struct itm_tx *tx, const struct itm_method *method,
                               const struct itm_read_set *read_set, uint64_t deadline)
{
    uint32_t state;
    while ((state = atomic_load_explicit(&tx->sleep.state, memory_order_acquire)) != AWAKE) {
        uint64_t time_left = itm_time_until(deadline);
        if (!time_left)
            return;
        if (state != NUDGED) {
            itm_futex_wait(&tx->sleep.state, state, time_left);
        } else if (atomic_compare_exchange_strong_explicit(&tx->sleep.state, &state, WATCHING,
                                                           memory_order_seq_cst,
                                                           memory_order_relaxed)) {
            itm_fence_after_rmw();
            if (!method || !method->is_unchanged(tx, read_set))
                return;
        }
    }
}

/* If an undo action runs a transaction, the read set is lost, and any nudge counts as a change. */
static void roll_back_and_sleep(struct itm_tx *tx)
{
    const struct itm_method *method = tx->method;
    struct itm_read_set read_set = {itm_log_used(&tx->reads), itm_log_used(&tx->locks),
                                    tx->snapshot, tx->snapshot};
    /* Before the validation: a commit after that must be one that wakes. */
    bool may_sleep = atomic_load_explicit(&every_commit_wakes, memory_order_acquire);
    sign_up(tx, method && method->has_read_set ? WATCHING : WAITING);
    bool is_current = !method || method->is_unchanged(tx, &read_set);

    itm_undo_attempt(tx);
    read_set.unlock_time = tx->snapshot;
    uint64_t started = atomic_load_explicit(&tx->started, memory_order_relaxed);
    itm_leave_attempt(tx);
    if (atomic_load_explicit(&tx->started, memory_order_relaxed) != started)
        method = NULL;

    itm_gate_drop_lease(tx);
    if (!may_sleep)
        outlast_unaware_commits(tx);
    else if (is_current)
        sleep_until_change(tx, method, &read_set,
                           tx->run.is_timed ? tx->timeout.wake_by : ITM_FOREVER);
    sign_off(tx);
}

static struct itm_level *nearest_alternative(const struct itm_tx *tx)
{
    if (!itm_is_revocable(tx) || tx->run.went_irrevocable)
        return NULL;
    for (struct itm_level *level = itm_log_end(&tx->levels); level-- != itm_first_level(tx);)
        if (level->properties & ITM_FIRST_ALTERNATIVE)
            return level;
    return NULL;
}

static void check_can_block(struct itm_tx *tx)
{
    if (tx->in_region)
        itm_htm_abort_to_software();
    if (!itm_depth(tx))
        itm_fail(tx, "itm_retry outside a transaction");
    if (!itm_is_restartable(tx) && !nearest_alternative(tx))
        itm_fail(tx, "itm_retry in an irrevocable transaction, which cannot be rolled back");
}

void itm_block(struct itm_tx *tx)
{
    check_can_block(tx);
    struct itm_level *alternative = nearest_alternative(tx);
    if (alternative)
        itm_cancel_nested(tx, alternative);

    itm_enable_blocking();
    itm_profile_count(tx, ITM_COUNT_RETRIES);
    struct itm_checkpoint checkpoint = itm_first_level(tx)->checkpoint;
    roll_back_and_sleep(tx);
    tx->run.conflicts = 0;
    tx->run.wants_serial = false;
    tx->timeout.wake_by = ITM_FOREVER;
    itm_profile_resume(tx);
    itm_run_again(tx, &checkpoint);
}

void itm_block_for(struct itm_tx *tx, uint64_t nanoseconds)
{
    if (!nanoseconds && itm_depth(tx))
        return;
    check_can_block(tx);
    uint64_t now = itm_now();
    if (!tx->run.is_timed)
        tx->timeout = (struct itm_timeout){.since = now, .wake_by = ITM_FOREVER};
    tx->run.is_timed = true;

    uint64_t deadline;
    if (__builtin_add_overflow(tx->timeout.since, nanoseconds, &deadline))
        deadline = ITM_FOREVER;
    if (now >= deadline)
        return;
    if (deadline < tx->timeout.wake_by)
        tx->timeout.wake_by = deadline;
    itm_block(tx);
}

void itm_mark_alternative(struct itm_tx *tx)
{
    /* In a hardware region there is no level, and a retry will run again in software. */
    if (itm_is_revocable(tx) && itm_depth(tx) > 1 && itm_last_level(tx)->depth == itm_depth(tx))
        itm_last_level(tx)->properties |= ITM_FIRST_ALTERNATIVE;
}
