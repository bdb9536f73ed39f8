/* The life of an outermost transaction. */
#ifndef ITM_TRANSACTION_TRANSACTION_H
#define ITM_TRANSACTION_TRANSACTION_H

#include "gate/gate.h"
#include "gate/phase.h"
#include "gate/tick.h"
#include "transaction/undo.h"

#include <libitm.h>

/* A transaction with all these properties may be plain; see arch/entry.h. */
extern ITM_HIDDEN _Atomic uint32_t itm_fast_properties;

/* A transaction with any of these properties needs no level while it holds the gate. */
extern ITM_HIDDEN _Atomic uint32_t itm_irrevocable_properties;

ITM_INLINE bool itm_blocking_is_enabled(void)
{
    return !(atomic_load_explicit(&itm_irrevocable_properties, memory_order_relaxed) &
             pr_hasNoAbort);
}

/* Replaces pr_hasNoAbort to get a transaction its barriers all the same. */
#define ITM_REVOCABLE_WITHOUT_CANCEL 0x80000000U

/* The transaction is not the program's, and no observer hears of it. */
#define ITM_RUNTIMES_OWN 0x10000000U

/* Among a level's properties: it is the first branch of an or_else. */
#define ITM_FIRST_ALTERNATIVE 0x40000000U

/* Entered from _ITM_beginTransaction, with the checkpoint after the last level. */
uint32_t itm_begin(uint32_t properties, struct itm_tx *tx);
uint32_t itm_begin_leased(uint32_t properties, struct itm_tx *tx);

/* The rest of that, for a thread that is outside and has had its tick. */
uint32_t itm_begin_outermost(struct itm_tx *tx, uint32_t properties);

/* Starts another attempt of tx->run, with its checkpoint in the same place. */
uint32_t itm_begin_again(struct itm_tx *tx);

ITM_INLINE void itm_take_tick(struct itm_tx *tx)
{
    if (itm_tick(tx))
        tx->chores |= ITM_CHORE_NOTE_DEPARTURE;
}

/* Properties with which a transaction gets its barriers, and so stays revocable, behind the gate.
 */
ITM_INLINE uint32_t itm_with_barriers(uint32_t properties)
{
    if (!(properties & pr_hasNoAbort))
        return properties;
    return (properties & ~(uint32_t)pr_hasNoAbort) | ITM_REVOCABLE_WITHOUT_CANCEL;
}

ITM_INLINE bool itm_may_cancel(uint32_t properties)
{
    return !(properties & (pr_hasNoAbort | pr_doesGoIrrevocable | ITM_REVOCABLE_WITHOUT_CANCEL));
}

ITM_INLINE bool itm_can_be_instrumented(uint32_t properties)
{
    return (properties & (pr_instrumentedCode | pr_doesGoIrrevocable)) == pr_instrumentedCode;
}

/* A nested transaction on the uninstrumented path offers only that code, yet calls barriers. */
ITM_INLINE uint32_t itm_choose_code(uint32_t properties, bool needs_barriers)
{
    if (needs_barriers)
        return properties & pr_instrumentedCode ? a_runInstrumentedCode : a_runUninstrumentedCode;
    return properties & pr_uninstrumentedCode ? a_runUninstrumentedCode : a_runInstrumentedCode;
}

/* From here on nothing can be rolled back, and barriers go straight to memory. */
ITM_INLINE void itm_drop_levels(struct itm_tx *tx)
{
    itm_log_truncate(&tx->levels, 0);
    itm_undo_clear(tx);
    tx->paths = tx->resting_paths;
}

/* Outside before the gate is let go, or a fork in between would find a transaction half done. */
ITM_INLINE void itm_end_exclusive(struct itm_tx *tx)
{
    itm_phase_open();
    itm_set_outside(tx);
    itm_gate_leave(tx);
}

/* The same for a holder that has not run a transaction behind the gate, and so earns no lease. */
ITM_INLINE void itm_open_and_unlock_gate(void)
{
    itm_phase_open();
    itm_gate_unlock();
}

#endif
