/* The holder's side of the gate. */
#include "gate/gate.h"

#include "base/remote_fence.h"
#include "base/sanitizer.h"
#include "gate/phase.h"
#include "gate/turns.h"
#include "thread/forking.h"

struct itm_gate itm_gate;

void itm_gate_init(void)
{
    itm_gate.streak_for_lease = itm_has_sanitizer() ? 0 : ITM_SHORTEST_STREAK;
}

void itm_gate_reset_in_child(struct itm_tx *survivor)
{
    itm_turns_dismiss();
    atomic_store_explicit(&itm_gate.claimant, NULL, memory_order_relaxed);
    uintptr_t word = itm_gate_word();
    if (word == itm_gate_value(survivor, ITM_GATE_HELD))
        return;
    bool keeps_lease = !(word & ITM_GATE_HELD) && itm_may_have_lease(survivor) &&
                       atomic_load_explicit(&itm_gate.lessee, memory_order_relaxed) == survivor;
    atomic_store_explicit(&itm_gate.lessee, keeps_lease ? survivor : NULL, memory_order_relaxed);
    /* As a recalled lease, which ends with the survivor's transaction. */
    atomic_store_explicit(&itm_gate.word, keeps_lease ? ITM_GATE_PROMISED : ITM_GATE_FREE,
                          memory_order_relaxed);
}

static void wake_sleepers(int count)
{
    if (atomic_load_explicit(&itm_gate.has_sleepers, memory_order_relaxed) &&
        atomic_exchange_explicit(&itm_gate.has_sleepers, false, memory_order_relaxed))
        itm_futex_wake(&itm_gate.has_sleepers, count);
}

void itm_gate_drop_lease(struct itm_tx *tx)
{
    if (!itm_may_have_lease(tx))
        return;
    bool is_redeemed =
        itm_gate_change(itm_gate_value(tx, ITM_GATE_LEASED), itm_gate_value(tx, ITM_GATE_HELD));
    itm_race_window();
    /* If it has been recalled, this is the answer. */
    atomic_store_explicit(&itm_seat(tx)->may_have_lease, false, memory_order_release);
    if (is_redeemed) {
        atomic_store_explicit(&itm_gate.lessee, NULL, memory_order_relaxed);
        itm_gate_unlock();
    } else {
        wake_sleepers(ITM_EVERYONE);
    }
}

void itm_gate_end_lease(void)
{
    uintptr_t word = itm_gate_word();
    if (itm_is_lease(word))
        itm_gate_change(word, itm_gate_value(NULL, ITM_GATE_PROMISED));
}

void itm_gate_hand_over(void)
{
    struct itm_tx *heir = atomic_exchange_explicit(&itm_gate.claimant, NULL, memory_order_relaxed);
    itm_race_window();
    atomic_store_explicit(&itm_gate.word,
                          heir ? itm_gate_value(heir, ITM_GATE_PROMISED) : ITM_GATE_FREE,
                          memory_order_release);
    /* Only the owner of the turn sleeps on a claim. */
    wake_sleepers(heir && itm_owns_turn(heir) ? ITM_EVERYONE : 1);
}

void itm_gate_offer_lease(struct itm_tx *tx)
{
    itm_gate.streak = 0;
    /* With a streak of zero, the end of every transaction comes here. */
    if (itm_has_sanitizer()) {
        __tsan_release(&itm_gate);
        itm_gate_unlock();
        return;
    }
    if (itm_current_method()->kind != ITM_LOCK_ONLY || !itm_remote_fence_works() ||
        itm_gate_is_wanted() || itm_is_forking()) {
        itm_gate_unlock();
        return;
    }
    atomic_store_explicit(&itm_seat(tx)->may_have_lease, true, memory_order_relaxed);
    atomic_store_explicit(&itm_gate.lessee, tx, memory_order_relaxed);
    itm_gate.lease_start = itm_started(tx);
    /* Release pairs with the acquire of a waiter, which then sees no older word. */
    uint64_t number = atomic_load_explicit(&itm_gate.lease_number, memory_order_relaxed);
    atomic_store_explicit(&itm_gate.lease_number, (number | 1) + 1, memory_order_release);
    atomic_store_explicit(&itm_gate.word, itm_gate_value(tx, ITM_GATE_LEASED),
                          memory_order_release);
}
