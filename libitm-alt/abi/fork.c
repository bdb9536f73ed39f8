/* The handlers of fork. */
#include "abi/fork.h"

#include "abi/clone_table.h"
#include "base/wait.h"
#include "profile/part.h"
#include "thread/registry.h"
#include "thread/scan_list.h"
#include "transaction/commit.h"
#include "transaction/rollback.h"

#define FIRST_WAIT ITM_MILLISECOND
#define PATIENCE (800 * ITM_MILLISECOND)
#define PATIENCE_WHILE_COMPUTING (10000 * ITM_MILLISECOND)

/* How the forking thread came to be alone. Guarded by the registry's lock. */
static enum solitude {
    ALREADY_EXCLUSIVE,
    IN_OWN_TRANSACTION, /* in which the transactions of other fork handlers can nest */
    WHILE_SPECULATING,
    NOT_ALONE
} solitude;

/* Only pure code forks while speculating. A restart from here would skip the other libraries' fork
 * handlers, so it is the last resort: when the gate's holder or heir will wait for us. */
static void lock_gate_while_speculating(struct itm_tx *tx)
{
    struct itm_waiter waiter = {0};
    while (!itm_gate_try_lock()) {
        if (!itm_open_method() || itm_gate_word() == ITM_GATE_RESERVED)
            itm_restart_serially(tx, ITM_CAUSE_FORK);
        itm_wait(&waiter);
    }
}

/* Waiters use next to no CPU. The sum falls when a transaction ends. */
static bool some_transaction_has_run(uint64_t cpu_time_before)
{
    uint64_t cpu_time = itm_cpu_time_in_transactions();
    return cpu_time < cpu_time_before || cpu_time > cpu_time_before + PATIENCE / 32;
}

/* Waits for as long as the queue moves. A transaction that computes gets longer, but not for ever,
 * as it may be spinning until the fork is over. */
static bool wait_unless_stuck(struct itm_tx *tx, bool (*wait_until)(struct itm_tx *, uint64_t))
{
    if (wait_until(tx, itm_now() + FIRST_WAIT))
        return true;
    uint64_t limit = itm_now() + PATIENCE_WHILE_COMPUTING;
    uint32_t takes;
    uint64_t cpu_time;
    do {
        takes = itm_gate_takes();
        cpu_time = itm_cpu_time_in_transactions();
        if (wait_until(tx, itm_now() + PATIENCE))
            return true;
    } while (itm_gate_takes() != takes ||
             (itm_time_until(limit) && some_transaction_has_run(cpu_time)));
    return false;
}

static enum solitude become_alone(struct itm_tx *tx)
{
    if (tx->method)
        lock_gate_while_speculating(tx);
    else if (itm_depth(tx))
        return ALREADY_EXCLUSIVE;
    else if (!wait_unless_stuck(tx, itm_gate_lock_until))
        return NOT_ALONE;

    if (!wait_unless_stuck(tx, itm_phase_close_until)) {
        itm_open_and_unlock_gate();
        return NOT_ALONE;
    }
    if (tx->method)
        return WHILE_SPECULATING;
    tx->run = (struct itm_run){0};
    itm_profile(tx)->current.record = NULL;
    itm_set_depth(tx, 1);
    return IN_OWN_TRANSACTION;
}

void itm_before_fork(struct itm_tx *tx)
{
    if (tx->in_region)
        itm_htm_abort_to_software();
    itm_stop_lingering(tx);
    enum solitude how = become_alone(tx);
    itm_registry_lock();
    itm_clone_table_lock();
    solitude = how;
    /* Another handler's transaction could not take the lock to join. */
    if (how == NOT_ALONE && itm_is_unlisted(tx))
        itm_scan_list_add(tx);
}

void itm_after_fork_in_parent(struct itm_tx *tx)
{
    enum solitude how = solitude;
    itm_clone_table_unlock();
    itm_registry_unlock();
    if (how == IN_OWN_TRANSACTION)
        itm_commit(tx);
    else if (how == WHILE_SPECULATING)
        itm_open_and_unlock_gate();
}

static void refuse_transaction(struct itm_tx *tx, uint64_t now)
{
    (void)now;
    itm_fail(tx, "this process was forked while another thread was stuck inside a transaction, so "
                 "its data may be half updated");
}

void itm_after_fork_in_child(struct itm_tx *tx)
{
    itm_registry_keep_only(tx);
    /* A lease becomes an ordinary hold, which only a tracked commit releases. */
    itm_gate_reset_in_child(tx);
    if (itm_depth(tx))
        itm_track(tx);
    if (solitude == NOT_ALONE) {
        /* Every thread's next transaction starts with a tick, and that calls the tuner. */
        itm_phase.tuner = refuse_transaction;
        atomic_store_explicit(&itm_gate_was_contended, true, memory_order_relaxed);
        itm_thread(tx)->until_tick = itm_thread(tx)->observed_until_tick = 0;
        itm_open_and_unlock_gate();
    }
    itm_after_fork_in_parent(tx);
}
