/* Closes the phase and changes the method. */
#include "gate/phase.h"

#include "base/wait.h"
#include "gate/gate.h"
#include "thread/events.h"
#include "thread/quiescence.h"

struct itm_phase itm_phase;

bool itm_phase_close_until(struct itm_tx *tx, uint64_t deadline)
{
    if (itm_current_method()->kind != ITM_SOFTWARE)
        return true;
    atomic_exchange_explicit(&itm_phase.open, NULL, memory_order_seq_cst);
    itm_fence_after_rmw();
    itm_race_window();
    return itm_wait_for_snapshots(tx, ITM_NO_SNAPSHOT, deadline);
}

void itm_phase_set(const struct itm_method *method)
{
    itm_announce(NULL, ITM_EVENT_NEW_METHOD, (uintptr_t)method);
    itm_gate.leases_allowed = method->kind == ITM_LOCK_ONLY;
    atomic_store_explicit(&itm_phase.method, method, memory_order_relaxed);
    atomic_store_explicit(&itm_phase.open, method->kind == ITM_LOCK_ONLY ? NULL : method,
                          memory_order_release);
}

void itm_switch_method(struct itm_tx *tx, const struct itm_method *method)
{
    itm_phase_close(tx);
    itm_phase_set(method);
}
