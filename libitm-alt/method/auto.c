/* auto: moves among the methods that write in place, by measured throughput.
 *
 * It adds no protocol of its own. The method changes only through itm_switch_method, while no
 * transaction runs, so every attempt begins and ends under one method. There is no background
 * thread: whichever thread ticks first after the deadline takes the next step, between two of its
 * transactions. Until some thread has waited for the gate, ticks do not come here at all. */
#include "method/methods.h"

#include "core/gate.h"
#include "core/phase.h"
#include "core/registry.h"
#include "core/wait.h"
#include "method/auto_policy.h"

static const struct itm_method *const candidates[ITM_AUTO_MOST_CANDIDATES] = {
    [ITM_AUTO_LOCK] = &itm_gl, &itm_ml_wt, &itm_gl_wt, &itm_rtm};

static ITM_OWN_LINE _Atomic uint64_t deadline;
static ITM_OWN_LINE itm_mutex mutex;
static struct itm_auto_policy policy;

static void take_step(struct itm_tx *tx)
{
    bool was_contended =
        atomic_exchange_explicit(&itm_gate_was_contended, false, memory_order_relaxed);
    /* Asking the CPU about RTM is slow in a virtual machine, so it waits until there is a need. */
    if (!policy.candidates && was_contended)
        policy.candidates = ITM_AUTO_MOST_CANDIDATES - (itm_rtm_obstacle() != NULL);

    struct itm_auto_reading now = {.count = itm_count_transactions()};
    now.time = itm_now();
    uint64_t next_step = itm_auto_step(&policy, now, was_contended);
    if (candidates[policy.running] != itm_current_method()) {
        itm_switch_method(tx, candidates[policy.running]);
        next_step += itm_now() - now.time;
    }
    atomic_store_explicit(&deadline, next_step, memory_order_relaxed);
}

void itm_auto_tick(struct itm_tx *tx, uint64_t now)
{
    if (now < atomic_load_explicit(&deadline, memory_order_relaxed) || !itm_mutex_try_lock(&mutex))
        return;
    if (now >= atomic_load_explicit(&deadline, memory_order_relaxed))
        take_step(tx);
    itm_mutex_unlock(&mutex);
}

/* A thread that did not come along may have been halfway through a step. */
void itm_auto_reset_in_child(void)
{
    policy = (struct itm_auto_policy){0};
    itm_mutex_unlock(&mutex);
}
