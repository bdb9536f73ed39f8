/* The waiter's side of the gate. */
#include "gate/gate.h"

#include "base/remote_fence.h"
#include "base/wait.h"
#include "gate/turn_queue.h"
#include "thread/events.h"

/* A holder that stays away for this long has other work, and sharing the gate with it pays. */
#define GAP UINT64_C(200)
#define BRIEF_SPIN (3 * ITM_MICROSECOND)
#define FIRST_POLL (1 * ITM_MICROSECOND)
#define SLOWEST_POLL (16 * ITM_MICROSECOND)
#define LEAST_PATIENCE (ITM_TURN / 128)
#define ANSWER_TIME (2 * ITM_MICROSECOND)

enum {
    /* After a gap has been seen, this many waits take the gate as soon as it is free. */
    GAP_CREDIT = 15,
    /* A lease this long has saved more than a remote fence costs. */
    WORTHWHILE_LEASE = 4096,
    /* Each wait brings the thread's next tick this many transactions nearer. */
    TICK_PENALTY = 32
};

ITM_OWN_LINE _Atomic bool itm_gate_was_contended;

static const struct itm_tx *lease_holder(uintptr_t word)
{
    return word > ITM_GATE_RESERVED ? (void *)(word & ~(uintptr_t)ITM_GATE_RECALLED) : NULL;
}

static bool stays_free(void)
{
    uint32_t takes = itm_gate_takes();
    itm_pause_for(GAP);
    return itm_gate_takes() == takes && itm_gate_word() == ITM_GATE_FREE;
}

static bool lease_is_idle(const struct itm_tx *holder)
{
    uint64_t started = itm_started(holder);
    if (itm_state(holder))
        return false;
    itm_pause_for(GAP);
    return !itm_state(holder) && itm_started(holder) == started;
}

/* Its release half shows the claim to the holder that answers. */
static bool recall(uintptr_t word)
{
    return atomic_compare_exchange_strong_explicit(&itm_gate.word, &word, word | ITM_GATE_RECALLED,
                                                   memory_order_seq_cst, memory_order_relaxed);
}

/* Acquire pairs with the grant of a lease, whose holder the caller goes on to look at. */
static uintptr_t watch_word(void)
{
    return atomic_load_explicit(&itm_gate.word, memory_order_acquire);
}

/* Gives up early if the holder turns out to leave no gaps. */
static bool take_after_brief_spin(struct itm_tx *tx)
{
    uint64_t end = 0;
    for (unsigned spins = 1;; spins++) {
        uintptr_t word = watch_word();
        if (word == ITM_GATE_FREE) {
            if (!itm_seat(tx)->gap_credit && !stays_free())
                return false;
            itm_seat(tx)->gap_credit =
                itm_seat(tx)->gap_credit ? itm_seat(tx)->gap_credit - 1 : GAP_CREDIT;
            if (itm_gate_try_lock())
                return true;
        } else if (lease_holder(word) && !(word & ITM_GATE_RECALLED)) {
            if (!lease_is_idle(lease_holder(word)) && !itm_seat(tx)->gap_credit)
                return false;
            itm_seat(tx)->gap_credit /= 2;
            recall(word);
        }
        itm_cpu_relax();
        if (spins % 16 == 0) {
            uint64_t now = itm_now();
            end = end ? end : now + BRIEF_SPIN;
            if (now > end)
                return false;
        }
    }
}

/* A thread that still wanted the gate when its turn ended will use a long turn, and waits as long
 * for it. One that comes now and then for a single transaction should not have to. */
static uint64_t next_patience(struct itm_tx *tx)
{
    uint64_t patience =
        itm_seat(tx)->was_asked_for_gate ? 4 * itm_seat(tx)->patience : itm_seat(tx)->patience / 2;
    itm_seat(tx)->was_asked_for_gate = false;
    patience = patience < LEAST_PATIENCE ? LEAST_PATIENCE : patience;
    itm_seat(tx)->patience = (uint32_t)(patience < ITM_TURN ? patience : ITM_TURN);
    return itm_seat(tx)->patience;
}

/* Returns true at a gap, and false when it is time to claim the gate. Polls ever more rarely, as
 * each poll costs the holder a cache miss. */
static bool watch_for_gap(uint64_t patience)
{
    uint64_t end = itm_now() + patience;
    for (uint64_t interval = FIRST_POLL; itm_now() < end;
         interval += interval < SLOWEST_POLL ? interval : 0) {
        uintptr_t word = watch_word();
        if (word == ITM_GATE_FREE && stays_free())
            return true;
        if (word == ITM_GATE_RESERVED || (lease_holder(word) && lease_is_idle(lease_holder(word))))
            return false;
        itm_pause_for(interval);
    }
    return false;
}

/* The sleep is timed, because a plain commit wakes nobody. */
static void wait_for_hand_over(struct itm_waiter *waiter)
{
    uint64_t nap = itm_wait_awake(waiter);
    if (!nap)
        return;
    atomic_exchange_explicit(&itm_gate.claim, ITM_CLAIMED_ASLEEP, memory_order_seq_cst);
    itm_fence_after_rmw();
    if (itm_gate_word() != ITM_GATE_RESERVED)
        itm_futex_wait(&itm_gate.claim, ITM_CLAIMED_ASLEEP, nap);
}

static void judge_seized_lease(const struct itm_tx *holder)
{
    uint64_t length = itm_started(holder) - itm_gate.lease_start;
    if (length >= WORTHWHILE_LEASE)
        itm_gate.streak_for_lease = ITM_SHORTEST_STREAK;
    else if (itm_gate.streak_for_lease < ITM_LONGEST_STREAK)
        itm_gate.streak_for_lease *= 2;
}

/* Returns true with the gate taken, or false if the holder gives up the lease or time runs out. */
static bool seize_lease(uintptr_t recalled, struct itm_waiter *waiter, uint64_t deadline)
{
    for (uint64_t end = itm_now() + ANSWER_TIME; itm_now() < end; itm_cpu_relax())
        if (itm_gate_word() != recalled)
            return false;

    const struct itm_tx *holder = lease_holder(recalled);
    bool is_fenced = false;
    bool fence_works = true;
    while (itm_gate_word() == recalled && itm_time_until(deadline)) {
        if (atomic_load_explicit(&itm_thread(holder)->state, memory_order_acquire)) {
            wait_for_hand_over(waiter);
        } else if (!is_fenced) {
            fence_works = itm_remote_fence();
            is_fenced = true;
        } else {
            itm_race_window();
            if (itm_gate_take_from(recalled)) {
                itm_gate.leases_possible = fence_works;
                judge_seized_lease(holder);
                return true;
            }
        }
    }
    return false;
}

static bool claim_gate(uint64_t deadline)
{
    struct itm_waiter waiter = {0};
    bool is_taken = false;
    atomic_store_explicit(&itm_gate.claim, ITM_CLAIMED, memory_order_relaxed);
    while (!is_taken && itm_time_until(deadline)) {
        uintptr_t word = itm_gate_word();
        if (word == ITM_GATE_HELD)
            wait_for_hand_over(&waiter);
        else if (!lease_holder(word))
            is_taken = itm_gate_take_from(word);
        else if (recall(word))
            is_taken = seize_lease(word | ITM_GATE_RECALLED, &waiter, deadline);
    }
    atomic_store_explicit(&itm_gate.claim, ITM_UNCLAIMED, memory_order_relaxed);
    return is_taken;
}

static bool wait_and_take(struct itm_tx *tx, uint64_t deadline)
{
    if (!atomic_load_explicit(&itm_gate_was_contended, memory_order_relaxed))
        atomic_store_explicit(&itm_gate_was_contended, true, memory_order_relaxed);
    itm_hasten_tick(tx, TICK_PENALTY);
    if (take_after_brief_spin(tx))
        return true;

    itm_hasten_tick(tx, INT32_MAX);
    uint64_t patience = next_patience(tx);
    if (!itm_queue_join(tx, deadline))
        return false;
    if (watch_for_gap(patience)) {
        /* Waking the next in line with the gate held would send the running threads into the queue
         * after it, for ever. So leave first, though it may cost this one place. */
        itm_queue_leave(tx);
        if (itm_gate_try_lock() || take_after_brief_spin(tx))
            return true;
        if (!itm_queue_join(tx, deadline))
            return false;
    }
    bool is_taken = claim_gate(deadline);
    if (is_taken)
        atomic_store_explicit(&itm_gate.turn_start, itm_now(), memory_order_relaxed);
    itm_queue_leave(tx);
    return is_taken;
}

bool itm_gate_wait_until(struct itm_tx *tx, uint64_t deadline)
{
    uint64_t start = itm_is_profiling && itm_depth(tx) ? itm_now() : 0;
    bool is_taken = wait_and_take(tx, deadline);
    if (start)
        itm_announce(tx, ITM_EVENT_WAITED, itm_now() - start);
    return is_taken;
}
