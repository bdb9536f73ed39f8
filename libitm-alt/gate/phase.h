/* Which method runs now, and whether transactions may speculate.
 *
 * A software transaction publishes its snapshot and then checks `open`. The gate's holder clears
 * `open` and then waits for every published snapshot to go. With a fence on both sides, one of the
 * two sees the other, so the holder runs alone. The method changes only then. Hardware regions need
 * no wait: they read the gate's word, so taking it aborts them. */
#ifndef ITM_GATE_PHASE_H
#define ITM_GATE_PHASE_H

#include "base/wait.h"
#include "gate/method.h"
#include "gate/part.h"

extern ITM_HIDDEN struct itm_phase {
    /* Only the gate's holder sets these to a method. */
    ITM_OWN_LINE const struct itm_method *_Atomic method;
    const struct itm_method *_Atomic open; /* the method, or NULL if nobody may speculate */

    /* Called at ticks; see gate/tick.h. NULL for a fixed method. */
    void (*tuner)(struct itm_tx *tx, uint64_t now);
} itm_phase;

ITM_INLINE const struct itm_method *itm_current_method(void)
{
    return atomic_load_explicit(&itm_phase.method, memory_order_relaxed);
}

/* Acquire pairs with the release in itm_phase_open, and so with all that the holder wrote. */
ITM_INLINE const struct itm_method *itm_open_method(void)
{
    return atomic_load_explicit(&itm_phase.open, memory_order_acquire);
}

/* For the gate's holder: waits until no other thread speculates. */
void itm_phase_close(struct itm_tx *tx);

/* Anyone may send new transactions to the gate. The next to hold it opens the phase again. */
void itm_phase_turn_away(void);
void itm_phase_reset_in_child(void);

ITM_INLINE void itm_phase_open(void)
{
    const struct itm_method *method = itm_current_method();
    if (method->kind == ITM_SOFTWARE)
        atomic_store_explicit(&itm_phase.open, method, memory_order_release);
}

/* At start-up, or with the gate held and the phase closed. */
void itm_phase_set(const struct itm_method *method);

/* For the gate's holder, outside any transaction. Waits for the transactions that are running. */
void itm_switch_method(struct itm_tx *tx, const struct itm_method *method);

#endif
