/* Hands out descriptors, and keeps the list of those in use. */
#include "thread/registry.h"

#include "base/pages.h"
#include "base/task.h"
#include "base/wait.h"
#include "thread/scan_list.h"

#include <unistd.h>

ITM_OWN_LINE struct itm_tx *_Atomic itm_first_thread;

static ITM_OWN_LINE itm_mutex registry_mutex;
static struct itm_tx *first_unused;
static struct itm_totals totals_of_unused;
static size_t maps_until_search = 8;

void itm_registry_lock(void)
{
    itm_mutex_lock(&registry_mutex);
}

bool itm_registry_try_lock(void)
{
    return itm_mutex_try_lock(&registry_mutex);
}

void itm_registry_unlock(void)
{
    itm_mutex_unlock(&registry_mutex);
}

bool itm_is_only_thread(const struct itm_tx *tx)
{
    struct itm_tx *thread;
    ITM_FOR_EACH_THREAD (thread)
        if (thread != tx)
            return false;
    return true;
}

static uint64_t restarts_of(const struct itm_tx *tx)
{
    return atomic_load_explicit(&itm_thread(tx)->conflicts, memory_order_relaxed);
}

static void unlink_descriptor(struct itm_tx *tx)
{
    struct itm_tx *_Atomic *link = &itm_first_thread;
    for (struct itm_tx *at; (at = atomic_load_explicit(link, memory_order_relaxed)) != tx;)
        link = &itm_thread(at)->next_live;
    atomic_store_explicit(link,
                          atomic_load_explicit(&itm_thread(tx)->next_live, memory_order_relaxed),
                          memory_order_release);
    totals_of_unused.transactions += itm_started(tx);
    totals_of_unused.restarts += restarts_of(tx);
}

static void retire(struct itm_tx *tx)
{
    unlink_descriptor(tx);
    itm_thread(tx)->next_unused = first_unused;
    first_unused = tx;
}

/* A thread whose last key destructor ran a transaction has had no chance to unregister. The search
 * comes ever more rarely as long as it finds nothing. */
static void retire_ended_threads(void)
{
    pid_t process = getpid();
    size_t alive = 0;
    for (struct itm_tx *thread = atomic_load_explicit(&itm_first_thread, memory_order_relaxed),
                       *next;
         thread; thread = next) {
        next = atomic_load_explicit(&itm_thread(thread)->next_live, memory_order_relaxed);
        if (itm_thread(thread)->process == process && !itm_state(thread) &&
            itm_has_ended(itm_thread(thread)->cpu_clock))
            retire(thread);
        else
            alive++;
    }
    maps_until_search = first_unused ? alive / 8 : alive;
}

static void name_thread(struct itm_tx *tx, clockid_t cpu_clock)
{
    itm_thread(tx)->cpu_clock = cpu_clock;
    itm_thread(tx)->process = getpid();
}

static struct itm_tx *take_descriptor(void)
{
    if (!first_unused && !maps_until_search--)
        retire_ended_threads();
    struct itm_tx *tx = first_unused;
    if (tx) {
        first_unused = itm_thread(tx)->next_unused;
        totals_of_unused.transactions -= itm_started(tx);
        totals_of_unused.restarts -= restarts_of(tx);
        return tx;
    }
    tx = itm_pages_map(ITM_DESCRIPTOR_SIZE);
    if (tx) {
        itm_thread(tx)->random = (uintptr_t)tx * UINT64_C(0x9e3779b97f4a7c15) | 1;
        atomic_init(&itm_thread(tx)->published_snapshot, ITM_UNLISTED);
    }
    return tx;
}

struct itm_tx *itm_register_thread(void)
{
    itm_registry_lock();
    struct itm_tx *tx = take_descriptor();
    if (tx) {
        itm_hasten_tick(tx, INT32_MAX);
        name_thread(tx, itm_own_cpu_clock());
        struct itm_tx *first = atomic_load_explicit(&itm_first_thread, memory_order_relaxed);
        atomic_store_explicit(&itm_thread(tx)->next_live, first, memory_order_release);
        atomic_store_explicit(&itm_first_thread, tx, memory_order_release);
    }
    itm_registry_unlock();
    return tx;
}

void itm_unregister_thread(struct itm_tx *tx)
{
    itm_registry_lock();
    retire(tx);
    itm_registry_unlock();
}

struct itm_totals itm_count_transactions(void)
{
    struct itm_totals totals = totals_of_unused;
    struct itm_tx *thread;
    ITM_FOR_EACH_THREAD (thread) {
        uint64_t started = itm_started(thread);
        totals.transactions += started;
        totals.restarts += restarts_of(thread);
        totals.busy_threads += started != itm_thread(thread)->started_at_count;
    }
    return totals;
}

void itm_forget_busy_threads(void)
{
    struct itm_tx *thread;
    ITM_FOR_EACH_THREAD (thread)
        itm_thread(thread)->started_at_count = itm_started(thread);
}

/* No other descriptor is reused: it may be halfway through anything. */
void itm_registry_keep_only(struct itm_tx *survivor)
{
    bool can_change_lists = itm_mutex_reset_in_child(&registry_mutex) != ITM_MUTEX_IS_OURS;
    bool has_survivor = false;
    struct itm_tx *thread;
    ITM_FOR_EACH_THREAD (thread) {
        if (thread == survivor) {
            has_survivor = true;
            name_thread(thread, itm_cpu_clock_of(getpid()));
            continue;
        }
        itm_set_outside(thread);
        if (!itm_is_unlisted(thread))
            atomic_store_explicit(&itm_thread(thread)->published_snapshot, ITM_NO_SNAPSHOT,
                                  memory_order_relaxed);
        if (can_change_lists)
            unlink_descriptor(thread);
    }
    if (can_change_lists) {
        first_unused = NULL;
        itm_scan_list_keep_only(has_survivor ? survivor : NULL);
    }
}
