/* The gate: the one global lock. It is all of `gl`, the serial mode of the software methods and the
 * fallback of `rtm`.
 *
 * Exclusion. The gate's word is taken by compare-and-swap. A thread that takes it many times in a
 * row keeps it as a *lease*: the word holds its descriptor, and it enters by setting its own state
 * word and then checking the gate's, with no atomic instruction. Any waiter may mark the lease as
 * recalled, and a holder that sees the mark gives it up. Failing that, a waiter forces a fence on
 * it, after which a holder that is outside cannot enter unseen, and seizes the word. Only the head
 * of the queue does that, and no lease is granted during its claim, so a new lease cannot be
 * mistaken for the one that it has fenced.
 *
 * Fairness. A waiter leaves a busy holder alone for a turn, since moving the data between caches
 * costs more than a short transaction. Then it claims the gate, and the next release reserves it
 * for that waiter; a leaseholder also does so unasked. Waiters get their turns in order of arrival,
 * though the head may give up its place once, to try a gap.
 *
 * Every take is an acquire, and pairs with the release of the word or of the holder's state. */
#ifndef ITM_GATE_GATE_H
#define ITM_GATE_GATE_H

#include "base/wait.h"
#include "gate/part.h"

/* Any other value of the word is a descriptor's address, with or without ITM_GATE_RECALLED. */
enum {
    ITM_GATE_FREE = 0,
    ITM_GATE_RECALLED = 1,
    ITM_GATE_HELD = 2,
    ITM_GATE_RESERVED = 4
};

/* How many takes in a row earn a lease. The bar rises when leases turn out not to pay. */
enum {
    ITM_SHORTEST_STREAK = 16,
    ITM_LONGEST_STREAK = 16384
};

#ifndef ITM_TURN
#define ITM_TURN (500 * ITM_MICROSECOND)
#endif

enum itm_gate_claim {
    ITM_UNCLAIMED,
    ITM_CLAIMED,
    ITM_CLAIMED_ASLEEP
};

/* Hardware regions read this line, so nothing in it changes while the gate is free. */
extern ITM_HIDDEN struct itm_gate {
    ITM_OWN_LINE _Atomic uintptr_t word;
    _Atomic uint32_t claim;

    /* Written by the holder. */
    _Atomic uint32_t takes;
    _Atomic uint64_t turn_start;
    const struct itm_tx *last_holder;
    uint32_t streak;
    uint32_t streak_for_lease;
    uint64_t lease_start; /* the holder's `started` */
    bool leases_allowed;
    bool leases_possible;
} itm_gate;

/* Set after each wait, for `auto` to see and clear. */
extern ITM_HIDDEN _Atomic bool itm_gate_was_contended;

void itm_gate_init(void);
void itm_gate_reset_in_child(struct itm_tx *survivor);

/* These take the word itself, never a lease. They fail only at the deadline; what is left of the
 * claim then, a mark or a reservation, serves the next waiter. */
bool itm_gate_lock_until(struct itm_tx *tx, uint64_t deadline);
bool itm_gate_wait_until(struct itm_tx *tx, uint64_t deadline);

ITM_INLINE void itm_gate_lock(struct itm_tx *tx)
{
    itm_gate_lock_until(tx, ITM_FOREVER);
}

ITM_INLINE uint32_t itm_gate_takes(void)
{
    return atomic_load_explicit(&itm_gate.takes, memory_order_relaxed);
}

ITM_INLINE bool itm_gate_take_from(uintptr_t word)
{
    return atomic_compare_exchange_strong_explicit(&itm_gate.word, &word, ITM_GATE_HELD,
                                                   memory_order_acquire, memory_order_relaxed);
}

ITM_INLINE bool itm_gate_try_lock(void)
{
    return itm_gate_take_from(ITM_GATE_FREE);
}

ITM_INLINE uintptr_t itm_gate_word(void)
{
    return atomic_load_explicit(&itm_gate.word, memory_order_relaxed);
}

/* Gives up tx's lease, if it has one. */
void itm_gate_drop_lease(struct itm_tx *tx);

/* A leaseholder ends its own turn, since the next in line may be waiting for the same CPU. */
void itm_gate_end_turn_if_over(struct itm_tx *tx, uint64_t now);

void itm_gate_hand_over(void);
void itm_gate_grant_lease(struct itm_tx *tx);

/* These two are for a transaction, whose state word must already say that it is inside. */
ITM_INLINE bool itm_gate_has_lease(const struct itm_tx *tx)
{
    /* The other half of this fence is the waiter's itm_remote_fence. */
    atomic_signal_fence(memory_order_seq_cst);
    return itm_gate_word() == (uintptr_t)tx;
}

ITM_INLINE void itm_gate_enter(struct itm_tx *tx)
{
    if (itm_seat(tx)->may_have_lease) {
        if (likely(itm_gate_has_lease(tx)))
            return;
        itm_gate_drop_lease(tx);
    }
    if (unlikely(!itm_gate_try_lock()))
        itm_gate_wait_until(tx, ITM_FOREVER);
}

ITM_INLINE void itm_gate_count_take(void)
{
    atomic_store_explicit(&itm_gate.takes, itm_gate_takes() + 1, memory_order_relaxed);
}

/* A claim that comes too late to be seen here finds the word free. */
ITM_INLINE void itm_gate_unlock(void)
{
    itm_gate_count_take();
    if (unlikely(atomic_load_explicit(&itm_gate.claim, memory_order_relaxed)))
        itm_gate_hand_over();
    else
        atomic_store_explicit(&itm_gate.word, ITM_GATE_FREE, memory_order_release);
}

ITM_INLINE void itm_gate_leave(struct itm_tx *tx)
{
    uintptr_t word = itm_gate_word();
    if (likely(word == (uintptr_t)tx))
        return;
    if (word != ITM_GATE_HELD) {
        itm_gate_drop_lease(tx);
        return;
    }
    itm_gate.streak = itm_gate.last_holder == tx ? itm_gate.streak + 1 : 0;
    itm_gate.last_holder = tx;
    if (itm_gate.streak >= itm_gate.streak_for_lease && itm_gate.leases_allowed)
        itm_gate_grant_lease(tx);
    else
        itm_gate_unlock();
}

#endif
