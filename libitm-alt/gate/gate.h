/* The gate: the one global lock. It is all of `gl`, the serial mode of the software methods and the
 * fallback of `rtm`.
 *
 * Exclusion. The gate's word is taken by compare-and-swap. A thread that takes it many times in a
 * row keeps it as a *lease*, and enters by setting its own state word and then checking the gate's,
 * with no atomic instruction. A waiter recalls a lease by putting a *promise* to itself in the
 * word. It takes the gate from that promise once the lessee has answered, or has been seen outside
 * after a remote fence, from when on it cannot enter unseen. Any waiter's fence will do, since one
 * may outlast a promise. Only the waiter itself can put its name over a lease, so it cannot mistake
 * a new lease for one that has been fenced.
 *
 * Progress. A waiter may claim a held gate, and the release then promises it to that waiter. Any
 * promise that is not taken up soon may be overwritten, so a waiter that gets no CPU holds up
 * nobody. gate/turns.h says who waits here, and in which order.
 *
 * Every take is an acquire, and pairs with the release of the word or of the lessee's flags. */
#ifndef ITM_GATE_GATE_H
#define ITM_GATE_GATE_H

#include "base/wait.h"
#include "gate/part.h"

/* The word is zero, or a descriptor's address with one of these. */
enum itm_gate_state {
    ITM_GATE_LEASED = 0,
    ITM_GATE_HELD = 1,
    ITM_GATE_PROMISED = 2
};

#define ITM_GATE_FREE ((uintptr_t)0)

/* How many takes in a row earn a lease. The bar rises when leases turn out not to pay. */
enum {
    ITM_SHORTEST_STREAK = 16,
    ITM_LONGEST_STREAK = 16384
};

/* Hardware regions read this line, so nothing in it changes while the gate is free. */
extern ITM_HIDDEN struct itm_gate {
    ITM_OWN_LINE _Atomic uintptr_t word;
    struct itm_tx *_Atomic claimant;
    _Atomic uint32_t has_sleepers;

    /* Written by the holder. */
    struct itm_tx *_Atomic lessee; /* until the word is next held */
    const struct itm_tx *last_holder;
    uint32_t streak;
    uint32_t streak_for_lease;
    uint64_t lease_start; /* the lessee's `started` */

    /* Goes up to an even number for each lease. A waiter that has fenced it adds one. */
    _Atomic uint64_t lease_number;
} itm_gate;

/* Set by each wait, for `auto` to see and clear. */
extern ITM_HIDDEN _Atomic bool itm_gate_was_contended;

void itm_gate_init(void);

/* The survivor keeps what it holds. */
void itm_gate_reset_in_child(struct itm_tx *survivor);

ITM_INLINE uintptr_t itm_gate_value(const struct itm_tx *tx, enum itm_gate_state state)
{
    return (uintptr_t)tx + state;
}

ITM_INLINE bool itm_is_lease(uintptr_t word)
{
    return word && !(word & (ITM_GATE_HELD | ITM_GATE_PROMISED));
}

ITM_INLINE uintptr_t itm_gate_word(void)
{
    return atomic_load_explicit(&itm_gate.word, memory_order_relaxed);
}

/* Sequentially consistent, since a recall and a take each start a handshake. */
ITM_INLINE bool itm_gate_change(uintptr_t from, uintptr_t to)
{
    return atomic_compare_exchange_strong_explicit(&itm_gate.word, &from, to, memory_order_seq_cst,
                                                   memory_order_relaxed);
}

ITM_INLINE bool itm_gate_try_lock(const struct itm_tx *tx)
{
    return itm_gate_change(ITM_GATE_FREE, itm_gate_value(tx, ITM_GATE_HELD));
}

/* For work between transactions. Takes the word itself, never a lease, and waits for no turn. */
void itm_gate_lock(struct itm_tx *tx);

/* Takes the word for a transaction that could not have it at once. */
void itm_gate_wait(struct itm_tx *tx);

/* Gives up tx's lease, if it has one. */
void itm_gate_drop_lease(struct itm_tx *tx);

/* Makes any lessee come through the gate's slow path. Needs no descriptor, and waits for nobody. */
void itm_gate_end_lease(void);

void itm_gate_hand_over(void);
void itm_gate_offer_lease(struct itm_tx *tx);

/* For a transaction, whose state word must already say that it is inside. */
ITM_INLINE bool itm_gate_has_lease(const struct itm_tx *tx)
{
    /* The other half of this fence is the waiter's itm_remote_fence. */
    atomic_signal_fence(memory_order_seq_cst);
    return itm_gate_word() == itm_gate_value(tx, ITM_GATE_LEASED);
}

ITM_INLINE bool itm_may_have_lease(const struct itm_tx *tx)
{
    return atomic_load_explicit(&itm_seat(tx)->may_have_lease, memory_order_relaxed);
}

/* For a transaction that has no lease, or a recalled one. */
ITM_INLINE void itm_gate_enter(struct itm_tx *tx)
{
    if (unlikely(itm_may_have_lease(tx)))
        itm_gate_drop_lease(tx);
    if (unlikely(!itm_gate_try_lock(tx)))
        itm_gate_wait(tx);
}

ITM_INLINE bool itm_gate_is_wanted(void)
{
    return (uintptr_t)atomic_load_explicit(&itm_gate.claimant, memory_order_relaxed) |
           atomic_load_explicit(&itm_gate.has_sleepers, memory_order_relaxed);
}

/* A waiter that comes too late to be seen here finds the word free, at the latest after a nap. */
ITM_INLINE void itm_gate_unlock(void)
{
    if (unlikely(itm_gate_is_wanted()))
        itm_gate_hand_over();
    else
        atomic_store_explicit(&itm_gate.word, ITM_GATE_FREE, memory_order_release);
}

/* After a transaction. */
ITM_INLINE void itm_gate_leave(struct itm_tx *tx)
{
    uintptr_t word = itm_gate_word();
    if (likely(word == itm_gate_value(tx, ITM_GATE_LEASED)))
        return;
    if (word != itm_gate_value(tx, ITM_GATE_HELD)) {
        itm_gate_drop_lease(tx);
        return;
    }
    itm_gate.streak = itm_gate.last_holder == tx ? itm_gate.streak + 1 : 0;
    itm_gate.last_holder = tx;
    if (itm_gate.streak >= itm_gate.streak_for_lease)
        itm_gate_offer_lease(tx);
    else
        itm_gate_unlock();
}

#endif
