/* The handlers of fork, and the two waits. */
#include "fork/fork.h"

#include "base/task.h"
#include "fork/repair.h"
#include "gate/gate.h"
#include "gate/phase.h"
#include "thread/forking.h"
#include "thread/registry.h"
#include "transaction/rollback.h"

#include <pthread.h>
#include <stdlib.h>
#include <unistd.h>

/* How long to wait where the child could repair the damage, or the other side seems to be waiting
 * for this one; and how long otherwise. */
#define SHORT_PATIENCE (10 * ITM_MILLISECOND)
#define LONG_PATIENCE (300 * ITM_MILLISECOND)
#define POLL (200 * ITM_MICROSECOND)

_Atomic uint32_t itm_forks_in_progress;

/* Of the latest fork. Relaxed, since they only steer the waits. */
static _Atomic pid_t parent;
static struct itm_tx **_Atomic forker; /* its itm_self */
static _Atomic pid_t forker_task;
static _Atomic uint64_t drained_at;  /* ITM_FOREVER until the running transactions are over */
static _Atomic uint64_t given_up_on; /* a blocked transaction, not waited for again */

static bool is_torn;

/* If this thread is in a transaction, the others may well be waiting for it. */
static uint64_t patience_if_repairable(void)
{
    return itm_is_attached(itm_self) && itm_state(itm_self) ? 0 : SHORT_PATIENCE;
}

/* Whether the fork should go on waiting for the thread. */
static bool is_worth_waiting_for(const struct itm_tx *thread, uint64_t waited, uint64_t now,
                                 uint64_t *unblocked_at)
{
    enum itm_damage damage = itm_damage_if_lost(thread);
    if (damage != ITM_BEYOND_REPAIR)
        return damage == ITM_REPAIRABLE && waited < patience_if_repairable();
    uint64_t name = (uintptr_t)thread + (itm_started(thread) << 32);
    if (atomic_load_explicit(&given_up_on, memory_order_relaxed) == name)
        return false;
    if (waited >= LONG_PATIENCE &&
        itm_activity_of(itm_task_of(itm_thread(thread)->cpu_clock)) != ITM_WORKING)
        atomic_store_explicit(&given_up_on, name, memory_order_relaxed);
    if (waited < POLL || itm_activity_of(itm_task_of(itm_thread(thread)->cpu_clock)) != ITM_ON_LOCK)
        *unblocked_at = now;
    return waited < LONG_PATIENCE && now - *unblocked_at < SHORT_PATIENCE;
}

/* A holder of the gate that has not yet said what it runs may have come before the fork. */
static bool gate_is_busy(void)
{
    uintptr_t word = itm_gate_word();
    return itm_is_lease(word) ||
           (word & ITM_GATE_HELD && word != itm_gate_value(itm_self, ITM_GATE_HELD));
}

static void drain(void)
{
    uint64_t start = itm_now(), unblocked_at = start;
    struct itm_waiter waiter = {0};
    for (bool is_busy = true; is_busy;) {
        itm_gate_end_lease();
        itm_phase_turn_away();
        uint64_t now = itm_now();
        is_busy = now - start < patience_if_repairable() && gate_is_busy();
        struct itm_tx *thread;
        ITM_FOR_EACH_THREAD (thread)
            if (thread != itm_self)
                is_busy |= is_worth_waiting_for(thread, now - start, now, &unblocked_at);
        if (is_busy && itm_wait_is_long(&waiter))
            itm_sleep(POLL);
        else if (is_busy)
            itm_wait(&waiter);
    }
    itm_phase_turn_away();
}

static void before_fork(void)
{
    struct itm_tx *tx = itm_self;
    if (tx->in_region)
        itm_htm_abort_to_software();
    atomic_store_explicit(&parent, getpid(), memory_order_relaxed);
    atomic_store_explicit(&forker, &itm_self, memory_order_relaxed);
    atomic_store_explicit(&forker_task, itm_own_task(), memory_order_relaxed);
    atomic_store_explicit(&drained_at, ITM_FOREVER, memory_order_relaxed);
    atomic_fetch_add_explicit(&itm_forks_in_progress, 1, memory_order_seq_cst);
    itm_fence_after_rmw();
    if (itm_is_attached(tx))
        itm_hasten_tick(tx, INT32_MAX);
    if (!is_torn && !itm_is_only_thread(tx))
        drain();
    atomic_store_explicit(&drained_at, itm_now(), memory_order_relaxed);
}

static void after_fork_in_parent(void)
{
    /* It is too low already in a child that a signal handler forked within this fork. */
    uint32_t forks = atomic_load_explicit(&itm_forks_in_progress, memory_order_relaxed);
    while (forks > is_torn &&
           !atomic_compare_exchange_weak_explicit(&itm_forks_in_progress, &forks, forks - 1,
                                                  memory_order_relaxed, memory_order_relaxed))
        continue;
    if (forks == 1 && !itm_is_only_thread(itm_self))
        itm_futex_wake(&itm_forks_in_progress, ITM_EVERYONE);
}

/* In a torn child the fork never ends, so that every begin comes to itm_notice_fork. */
static void repair_child(bool is_handler)
{
    static itm_mutex mutex;
    itm_mutex_lock(&mutex);
    pid_t self = getpid();
    /* The first process of a namespace may have its parent's number. */
    if (self != atomic_load_explicit(&parent, memory_order_relaxed) ||
        (is_handler && itm_is_forking() && !is_torn)) {
        /* An earlier handler may have started the calling thread. */
        is_torn |= !itm_repair_child(itm_own_task() == self
                                         ? itm_self
                                         : *atomic_load_explicit(&forker, memory_order_relaxed));
        atomic_store_explicit(&itm_forks_in_progress, is_torn, memory_order_seq_cst);
        atomic_store_explicit(&parent, self, memory_order_release);
    }
    itm_mutex_unlock(&mutex);
}

static void after_fork_in_child(void)
{
    if (itm_is_forking())
        repair_child(true);
}

static void stop_if_torn(void)
{
    if (is_torn)
        itm_fail(itm_self, "this process was forked while another thread was stuck inside a "
                           "transaction, so its data may be half updated");
}

void itm_notice_fork(void)
{
    /* Acquire pairs with the release that ends the repair. */
    if (getpid() != atomic_load_explicit(&parent, memory_order_acquire))
        repair_child(false);
    stop_if_torn();
}

bool itm_fork_holds_back(bool is_irrevocable)
{
    stop_if_torn(); /* the fork may have come after this transaction's tick */
    if (!itm_is_forking() || atomic_load_explicit(&forker, memory_order_relaxed) == &itm_self)
        return false;
    uint64_t since = atomic_load_explicit(&drained_at, memory_order_relaxed);
    if (since == ITM_FOREVER)
        return true;
    uint64_t waited = itm_now() - since;
    if (waited >= (is_irrevocable ? LONG_PATIENCE : SHORT_PATIENCE))
        return false;
    if (waited < (is_irrevocable ? SHORT_PATIENCE : POLL))
        return true;
    enum itm_activity activity =
        itm_activity_of(atomic_load_explicit(&forker_task, memory_order_relaxed));
    return is_irrevocable ? activity != ITM_ON_LOCK : activity == ITM_WORKING;
}

void itm_wait_for_fork(bool is_irrevocable)
{
    while (itm_fork_holds_back(is_irrevocable)) {
        uint32_t forks = atomic_load_explicit(&itm_forks_in_progress, memory_order_relaxed);
        if (forks)
            itm_futex_wait(&itm_forks_in_progress, forks, 5 * POLL);
    }
}

void itm_fork_init(void)
{
    /* An allocator registers its handlers at its first call. Ours then runs before they lock it. */
    void *volatile block = malloc(1);
    free(block);
    if (pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child))
        itm_fail(itm_self, "out of memory for the fork handlers");
}
