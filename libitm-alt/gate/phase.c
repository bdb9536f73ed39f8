/* Closes the phase and changes the method. */
#include "gate/phase.h"

#include "base/wait.h"
#include "gate/turns.h"
#include "thread/events.h"
#include "thread/quiescence.h"

struct itm_phase itm_phase;

void itm_phase_close(struct itm_tx *tx)
{
    if (itm_current_method()->kind != ITM_SOFTWARE)
        return;
    atomic_exchange_explicit(&itm_phase.open, NULL, memory_order_seq_cst);
    itm_fence_after_rmw();
    itm_race_window();
    itm_wait_for_snapshots(tx, ITM_NO_SNAPSHOT);
}

void itm_phase_set(const struct itm_method *method)
{
    if (method->prepare)
        method->prepare();
    itm_announce(NULL, ITM_EVENT_NEW_METHOD, (uintptr_t)method);
    atomic_store_explicit(&itm_phase.method, method, memory_order_relaxed);
    atomic_store_explicit(&itm_phase.open, method->kind == ITM_LOCK_ONLY ? NULL : method,
                          memory_order_release);
}

void itm_switch_method(struct itm_tx *tx, const struct itm_method *method)
{
    itm_phase_close(tx);
    itm_phase_set(method);
    itm_turns_dismiss();
}

void itm_phase_turn_away(void)
{
    const struct itm_method *open = itm_open_method();
    if (open && open->kind == ITM_SOFTWARE)
        atomic_compare_exchange_strong_explicit(&itm_phase.open, &open, NULL, memory_order_seq_cst,
                                                memory_order_relaxed);
}

/* A thread that did not come along may have been halfway through a switch. */
void itm_phase_reset_in_child(void)
{
    const struct itm_method *method = itm_current_method();
    atomic_store_explicit(&itm_phase.open, method->kind == ITM_HARDWARE ? method : NULL,
                          memory_order_relaxed);
}
