/* The waiter's side of the gate. */
#include "gate/gate.h"

#include "base/remote_fence.h"
#include "gate/pace.h"
#include "gate/phase.h"
#include "gate/turns.h"
#include "thread/events.h"

/* A claim costs the holder a cache miss, so most waits should end without one. */
#define CLAIM_TIME (1 * ITM_MICROSECOND)
#define SPIN_TIME (5 * ITM_MICROSECOND)
/* A lessee that takes longer to come back has probably gone away. */
#define ANSWER_TIME (2 * ITM_MICROSECOND)
/* Long enough for a sleeper to wake. */
#define PROMISE_TIME (ITM_TURN / 5)
#define SHORTEST_NAP (100 * ITM_MICROSECOND)
#define LONGEST_NAP (4 * ITM_MILLISECOND)

enum {
    /* A lease this long has saved more than a remote fence costs. */
    WORTHWHILE_LEASE = 4096,
    /* A short wait brings the thread's next tick this many transactions nearer. */
    TICK_PENALTY = 32
};

ITM_OWN_LINE _Atomic bool itm_gate_was_contended;

struct wait {
    struct itm_tx *tx;
    uint64_t now;
    uint64_t start;
    uint64_t awake_since;
    bool has_slept;

    /* The promise that is there to be taken, and since when. */
    uintptr_t promise;
    uint64_t promise_since;
};

/* Acquire pairs with the release of the word, and so shows the lessee that belongs to it. */
static uintptr_t watch_word(void)
{
    return atomic_load_explicit(&itm_gate.word, memory_order_acquire);
}

/* NULL if there is none, or it has answered. */
static const struct itm_tx *silent_lessee(void)
{
    const struct itm_tx *lessee = atomic_load_explicit(&itm_gate.lessee, memory_order_relaxed);
    return lessee && atomic_load_explicit(&itm_seat(lessee)->may_have_lease, memory_order_acquire)
               ? lessee
               : NULL;
}

static bool is_inside(const struct itm_tx *lessee)
{
    return lessee && atomic_load_explicit(&itm_thread(lessee)->state, memory_order_acquire);
}

static void change_claimant(struct itm_tx *from, struct itm_tx *to)
{
    if (atomic_load_explicit(&itm_gate.claimant, memory_order_relaxed) == from)
        atomic_compare_exchange_strong_explicit(&itm_gate.claimant, &from, to, memory_order_relaxed,
                                                memory_order_relaxed);
}

/* The sleep is timed, because a plain commit wakes nobody. */
static void nap(struct wait *wait, uintptr_t word)
{
    uint64_t length = (wait->now - wait->start) / 8;
    length = length < SHORTEST_NAP ? SHORTEST_NAP : length < LONGEST_NAP ? length : LONGEST_NAP;
    if (itm_owns_turn(wait->tx))
        itm_start_turn_at(wait->now + length);
    else
        change_claimant(wait->tx, NULL);
    atomic_exchange_explicit(&itm_gate.has_sleepers, true, memory_order_seq_cst);
    itm_fence_after_rmw();
    if (itm_gate_word() == word && (word & ITM_GATE_HELD || is_inside(silent_lessee())))
        itm_futex_wait(&itm_gate.has_sleepers, true, length);
    wait->has_slept = true;
    wait->awake_since = itm_now();
}

static void await_holder(struct wait *wait, uintptr_t word)
{
    if (word & ITM_GATE_HELD && wait->now - wait->start >= CLAIM_TIME) {
        bool outranks = itm_owns_turn(wait->tx);
        struct itm_tx *rival = atomic_load_explicit(&itm_gate.claimant, memory_order_relaxed);
        if (rival != wait->tx && (!rival || outranks))
            change_claimant(rival, wait->tx);
    }
    if (wait->now - wait->awake_since >= SPIN_TIME)
        nap(wait, word);
}

static void judge_seized_lease(const struct itm_tx *lessee)
{
    if (itm_started(lessee) - itm_gate.lease_start >= WORTHWHILE_LEASE)
        itm_gate.streak_for_lease = ITM_SHORTEST_STREAK;
    else if (itm_gate.streak_for_lease < ITM_LONGEST_STREAK)
        itm_gate.streak_for_lease *= 2;
}

static void put_own_name(struct wait *wait, uintptr_t word)
{
    itm_gate_change(word, itm_gate_value(wait->tx, ITM_GATE_PROMISED));
    itm_race_window();
}

/* `lessee` was outside just now, or is NULL. */
static bool take_promise(struct wait *wait, uint64_t lease, uintptr_t word,
                         const struct itm_tx *lessee)
{
    if (wait->promise != word) {
        wait->promise = word;
        wait->promise_since = wait->now;
    }
    uint64_t age = wait->now - wait->promise_since;
    if (word != itm_gate_value(wait->tx, ITM_GATE_PROMISED)) {
        if (age >= PROMISE_TIME || word == itm_gate_value(NULL, ITM_GATE_PROMISED))
            put_own_name(wait, word);
        return false;
    }
    if (lessee && lease % 2 == 0) {
        if (age >= ANSWER_TIME) {
            itm_remote_fence();
            atomic_compare_exchange_strong_explicit(&itm_gate.lease_number, &lease, lease + 1,
                                                    memory_order_release, memory_order_relaxed);
        }
        return false;
    }
    itm_race_window();
    if (!itm_gate_change(word, itm_gate_value(wait->tx, ITM_GATE_HELD)))
        return false;
    atomic_store_explicit(&itm_gate.lessee, NULL, memory_order_relaxed);
    if (lessee)
        judge_seized_lease(lessee);
    return true;
}

static bool try_once(struct wait *wait)
{
    /* First, so that a promise in the word has recalled this lease. Acquire pairs with the release
     * of the lessee, or of the waiter that has fenced it. */
    uint64_t lease = atomic_load_explicit(&itm_gate.lease_number, memory_order_acquire);
    uintptr_t word = watch_word();
    if (word & ITM_GATE_PROMISED) {
        const struct itm_tx *lessee = silent_lessee();
        if (!is_inside(lessee))
            return take_promise(wait, lease, word, lessee);
    }
    wait->promise = 0;
    if (word == ITM_GATE_FREE)
        return itm_gate_try_lock(wait->tx);
    if (itm_is_lease(word))
        put_own_name(wait, word);
    else
        await_holder(wait, word);
    return false;
}

/* Gives up if it has not had the gate for a turn's length, unless it owns the turn. */
static bool contend(struct itm_tx *tx, uint64_t *now)
{
    struct wait wait = {.tx = tx, .now = *now, .start = *now, .awake_since = *now};
    bool is_taken;
    while (!(is_taken = try_once(&wait)) &&
           (wait.now - wait.start < ITM_TURN || itm_owns_turn(tx) ||
            itm_gate_word() == itm_gate_value(tx, ITM_GATE_PROMISED))) {
        itm_cpu_relax();
        wait.now = itm_now();
    }
    change_claimant(tx, NULL);
    /* A release wakes one sleeper, which leaves the others to the next release. */
    if (wait.has_slept)
        atomic_store_explicit(&itm_gate.has_sleepers, true, memory_order_relaxed);
    *now = wait.now;
    return is_taken;
}

/* Returns the time. A turn that is taken only to get past starvation ends with the take. */
static uint64_t take(struct itm_tx *tx, uint64_t now, bool takes_turns)
{
    bool has_queued = takes_turns && !itm_turn_goes_on(tx, now);
    if (has_queued)
        now = itm_await_turn(tx);
    while (!contend(tx, &now)) {
        has_queued = true;
        now = itm_await_turn(tx);
    }
    if (has_queued && takes_turns)
        itm_start_turn_at(now);
    else if (has_queued)
        itm_end_turn(tx);
    return now;
}

void itm_gate_lock(struct itm_tx *tx)
{
    itm_gate_drop_lease(tx);
    if (!itm_gate_try_lock(tx))
        take(tx, itm_now(), false);
}

void itm_gate_wait(struct itm_tx *tx)
{
    if (!atomic_load_explicit(&itm_gate_was_contended, memory_order_relaxed))
        atomic_store_explicit(&itm_gate_was_contended, true, memory_order_relaxed);
    uint64_t start = itm_now();
    itm_note_arrival(tx, start);
    bool takes_turns = itm_current_method()->kind == ITM_LOCK_ONLY && itm_is_eager(tx, start);
    uint64_t end = take(tx, start, takes_turns);
    itm_note_wait(tx, end);
    itm_hasten_tick(tx, end - start < SHORTEST_NAP ? TICK_PENALTY : INT32_MAX);
    itm_announce(tx, ITM_EVENT_WAITED, end - start);
}
