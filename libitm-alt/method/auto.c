/* auto: moves among the methods that write in place, by measured throughput.
 *
 * It adds no protocol of its own. The method changes only through itm_switch_method, while no
 * transaction runs, so every attempt begins and ends under one method. There is no background
 * thread: whichever thread ticks first after the deadline takes the next step, between two of its
 * transactions. Until some thread has waited for the gate, ticks do not come here at all. */
#include "method/methods.h"

#include "base/wait.h"
#include "gate/gate.h"
#include "gate/phase.h"
#include "method/auto_policy.h"
#include "thread/registry.h"

static const struct itm_method *const candidates[ITM_AUTO_MOST_CANDIDATES] = {
    [ITM_AUTO_LOCK] = &itm_gl, &itm_2pl, &itm_gl_wt, &itm_ml_wt, &itm_rtm};

static ITM_OWN_LINE _Atomic uint64_t deadline;

/* A switch that has been decided. Whoever next gets the gate makes it, so that no step waits for
 * one particular thread to be scheduled. The time to the next step counts from the switch. */
static const struct itm_method *_Atomic pending;
static uint64_t time_after_switch;

static ITM_OWN_LINE itm_mutex mutex;
static struct itm_auto_policy policy;

static void take_step(void)
{
    /* Asking the CPU about RTM is slow in a virtual machine, so it waits until there is a need. */
    if (!policy.candidates && atomic_load_explicit(&itm_gate_was_contended, memory_order_relaxed))
        policy.candidates = ITM_AUTO_MOST_CANDIDATES - (itm_rtm_obstacle() != NULL);

    if (!itm_registry_try_lock())
        return;
    struct itm_auto_reading now = {.totals = itm_count_transactions()};
    now.time = itm_now();
    uint64_t next_step = itm_auto_step(
        &policy, now, atomic_load_explicit(&itm_gate_was_contended, memory_order_relaxed));
    if (policy.window_start.time == now.time) {
        itm_forget_busy_threads();
        atomic_store_explicit(&itm_gate_was_contended, false, memory_order_relaxed);
    }
    itm_registry_unlock();

    if (candidates[policy.running] == itm_current_method()) {
        atomic_store_explicit(&deadline, next_step, memory_order_relaxed);
        return;
    }
    time_after_switch = next_step > now.time ? next_step - now.time : 0;
    atomic_store_explicit(&deadline, ITM_FOREVER, memory_order_relaxed);
    atomic_store_explicit(&pending, candidates[policy.running], memory_order_release);
}

static void make_pending_switch(struct itm_tx *tx)
{
    itm_gate_lock(tx);
    const struct itm_method *method =
        atomic_exchange_explicit(&pending, NULL, memory_order_acquire);
    if (method) {
        itm_switch_method(tx, method);
        /* Release hands time_after_switch back to the next step. */
        atomic_store_explicit(&deadline, itm_now() + time_after_switch, memory_order_release);
    }
    itm_gate_unlock();
}

static bool is_due(uint64_t now)
{
    return now >= atomic_load_explicit(&deadline, memory_order_acquire);
}

void itm_auto_tick(struct itm_tx *tx, uint64_t now)
{
    if (is_due(now) && itm_mutex_try_lock(&mutex)) {
        if (is_due(now))
            take_step();
        itm_mutex_unlock(&mutex);
    }
    if (atomic_load_explicit(&pending, memory_order_relaxed))
        make_pending_switch(tx);
}

/* A thread that did not come along may have been halfway through a step. */
void itm_auto_reset_in_child(void)
{
    if (itm_mutex_reset_in_child(&mutex) == ITM_MUTEX_IS_OURS)
        return;
    policy = (struct itm_auto_policy){0};
    atomic_store_explicit(&pending, NULL, memory_order_relaxed);
    atomic_store_explicit(&deadline, 0, memory_order_relaxed);
}
