/* Hands out descriptors, and keeps the list of those in use. */
#include "thread/registry.h"

#include "base/pages.h"
#include "base/wait.h"
#include "thread/scan_list.h"

#include <pthread.h>

ITM_OWN_LINE struct itm_tx *_Atomic itm_first_thread;

static ITM_OWN_LINE itm_mutex registry_mutex;
static struct itm_tx *first_unused;
static uint64_t transactions_of_unused;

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

static struct itm_tx *take_descriptor(void)
{
    struct itm_tx *tx = first_unused;
    if (tx) {
        first_unused = itm_thread(tx)->next_unused;
        transactions_of_unused -= itm_started(tx);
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
        itm_thread(tx)->stack = (struct itm_range){0};
        itm_thread(tx)->until_tick = 0;
        pthread_getcpuclockid(pthread_self(), &itm_thread(tx)->cpu_clock);
        struct itm_tx *first = atomic_load_explicit(&itm_first_thread, memory_order_relaxed);
        atomic_store_explicit(&itm_thread(tx)->next_live, first, memory_order_release);
        atomic_store_explicit(&itm_first_thread, tx, memory_order_release);
    }
    itm_registry_unlock();
    return tx;
}

static void unlink_descriptor(struct itm_tx *tx)
{
    struct itm_tx *_Atomic *link = &itm_first_thread;
    for (struct itm_tx *at; (at = atomic_load_explicit(link, memory_order_relaxed)) != tx;)
        link = &itm_thread(at)->next_live;
    atomic_store_explicit(link,
                          atomic_load_explicit(&itm_thread(tx)->next_live, memory_order_relaxed),
                          memory_order_release);
    transactions_of_unused += itm_started(tx);
}

void itm_unregister_thread(struct itm_tx *tx)
{
    itm_registry_lock();
    unlink_descriptor(tx);
    itm_thread(tx)->next_unused = first_unused;
    first_unused = tx;
    itm_registry_unlock();
}

uint64_t itm_count_transactions(void)
{
    uint64_t count = transactions_of_unused;
    struct itm_tx *thread;
    ITM_FOR_EACH_THREAD (thread)
        count += itm_started(thread);
    return count;
}

uint64_t itm_cpu_time_in_transactions(void)
{
    uint64_t total = 0;
    itm_registry_lock();
    struct itm_tx *thread;
    ITM_FOR_EACH_THREAD (thread)
        if (thread != itm_self && itm_state(thread))
            total += itm_read_clock(itm_thread(thread)->cpu_clock);
    itm_registry_unlock();
    return total;
}

/* No other descriptor is reused: it may be halfway through a begin, or have a place in a queue or a
 * list that is gone. */
void itm_registry_keep_only(struct itm_tx *survivor)
{
    struct itm_tx *thread;
    ITM_FOR_EACH_THREAD (thread)
        if (thread != survivor)
            unlink_descriptor(thread);
    first_unused = NULL;
    pthread_getcpuclockid(pthread_self(), &itm_thread(survivor)->cpu_clock);
    itm_scan_list_keep_only(survivor);
}
