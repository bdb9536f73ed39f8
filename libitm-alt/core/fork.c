#include "core/fork.h"

#include "core/clone_table.h"
#include "core/registry.h"
#include "core/rollback.h"
#include "core/transaction.h"
#include "core/wait.h"

static bool runs_exclusively(const struct itm_tx *tx)
{
    return itm_depth(tx) && !tx->method;
}

/* Only pure code forks while speculating. A restart from here would skip the other libraries' fork
 * handlers, so it is the last resort: when the gate's holder is waiting for us. */
static void lock_gate_while_speculating(struct itm_tx *tx)
{
    struct itm_waiter waiter = {0};
    while (!itm_gate_try_lock()) {
        if (!itm_open_method() || itm_gate_word() == ITM_GATE_RESERVED)
            itm_restart_serially(tx, ITM_CAUSE_FORK);
        itm_wait(&waiter);
    }
}

void itm_before_fork(struct itm_tx *tx)
{
    if (tx->in_region)
        itm_htm_abort_to_software();
    if (!runs_exclusively(tx)) {
        if (tx->method)
            lock_gate_while_speculating(tx);
        else
            itm_gate_lock(tx);
        itm_phase_close(tx);
    }
    itm_registry_lock();
    itm_clone_table_lock();
}

void itm_after_fork_in_parent(struct itm_tx *tx)
{
    itm_clone_table_unlock();
    itm_registry_unlock();
    if (!runs_exclusively(tx)) {
        itm_phase_open();
        itm_gate_unlock();
    }
}

void itm_after_fork_in_child(struct itm_tx *tx)
{
    itm_registry_keep_only(tx);
    /* A lease becomes an ordinary hold, which only a tracked commit releases. */
    itm_gate_reset_in_child();
    if (itm_depth(tx))
        itm_track(tx);
    itm_after_fork_in_parent(tx);
}
