/* The holder's side of the gate. */
#include "gate/gate.h"

#include "base/remote_fence.h"
#include "base/wait.h"
#include "gate/turn_queue.h"

struct itm_gate itm_gate;

void itm_gate_init(void)
{
    itm_gate.leases_possible = itm_remote_fence_init();
    itm_gate.streak_for_lease = ITM_SHORTEST_STREAK;
}

void itm_gate_reset_in_child(struct itm_tx *survivor)
{
    itm_queue_reset(survivor);
    atomic_store_explicit(&itm_gate.claim, ITM_UNCLAIMED, memory_order_relaxed);
    atomic_store_explicit(&itm_gate.word, ITM_GATE_HELD, memory_order_relaxed);
    itm_gate_init();
}

/* Turns tx's lease into an ordinary hold. A waiter that is taking the lease may win instead. */
static bool redeem_lease(struct itm_tx *tx)
{
    itm_seat(tx)->may_have_lease = false;
    uintptr_t word;
    while (((word = itm_gate_word()) & ~(uintptr_t)ITM_GATE_RECALLED) == (uintptr_t)tx)
        if (itm_gate_take_from(word))
            return true;
    return false;
}

bool itm_gate_lock_until(struct itm_tx *tx, uint64_t deadline)
{
    return redeem_lease(tx) || itm_gate_try_lock() || itm_gate_wait_until(tx, deadline);
}

void itm_gate_drop_lease(struct itm_tx *tx)
{
    if (redeem_lease(tx))
        itm_gate_unlock();
}

void itm_gate_end_turn_if_over(struct itm_tx *tx, uint64_t now)
{
    if (!itm_seat(tx)->may_have_lease || itm_queue_is_empty() ||
        now < atomic_load_explicit(&itm_gate.turn_start, memory_order_relaxed) + ITM_TURN ||
        !redeem_lease(tx))
        return;
    itm_gate_count_take();
    itm_gate_hand_over();
}

void itm_gate_hand_over(void)
{
    itm_seat(itm_self)->was_asked_for_gate = true;
    itm_race_window();
    atomic_store_explicit(&itm_gate.word, ITM_GATE_RESERVED, memory_order_release);
    uint32_t asleep = ITM_CLAIMED_ASLEEP;
    if (atomic_load_explicit(&itm_gate.claim, memory_order_relaxed) == asleep &&
        atomic_compare_exchange_strong_explicit(&itm_gate.claim, &asleep, ITM_CLAIMED,
                                                memory_order_relaxed, memory_order_relaxed))
        itm_futex_wake(&itm_gate.claim);
}

void itm_gate_grant_lease(struct itm_tx *tx)
{
    itm_gate.streak = 0;
    if (!itm_gate.leases_possible || atomic_load_explicit(&itm_gate.claim, memory_order_relaxed)) {
        itm_gate_unlock();
        return;
    }
    itm_seat(tx)->may_have_lease = true;
    itm_gate.lease_start = itm_started(tx);
    atomic_store_explicit(&itm_gate.word, (uintptr_t)tx, memory_order_release);
}
