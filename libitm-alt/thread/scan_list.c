/* Puts threads on the scan list, and sweeps idle ones off. */
#include "thread/scan_list.h"

#include "base/wait.h"
#include "thread/registry.h"

#ifndef ITM_SWEEP_PERIOD
#define ITM_SWEEP_PERIOD (5 * ITM_MILLISECOND)
#endif

ITM_OWN_LINE struct itm_tx *_Atomic itm_first_to_scan;
static ITM_OWN_LINE _Atomic uint64_t next_sweep;

void itm_scan_list_add(struct itm_tx *tx)
{
    itm_thread(tx)->started_at_sweep = 0;
    atomic_store_explicit(&itm_thread(tx)->published_snapshot, ITM_NO_SNAPSHOT,
                          memory_order_release);
    struct itm_tx *first = atomic_load_explicit(&itm_first_to_scan, memory_order_relaxed);
    atomic_store_explicit(&itm_thread(tx)->next_to_scan, first, memory_order_release);
    atomic_store_explicit(&itm_first_to_scan, tx, memory_order_release);
}

/* A sweep that has marked the thread holds the lock until it has unlinked it. */
void itm_scan_list_join(struct itm_tx *tx)
{
    itm_registry_lock();
    itm_scan_list_add(tx);
    itm_registry_unlock();
}

/* Acquire takes over the thread's last transaction, for those who see it gone from the list. */
static bool mark_if_idle(struct itm_tx *thread)
{
    uint64_t started = itm_started(thread);
    bool is_idle = started == itm_thread(thread)->started_at_sweep;
    itm_thread(thread)->started_at_sweep = started;
    uint64_t empty = ITM_NO_SNAPSHOT;
    return is_idle && atomic_compare_exchange_strong_explicit(
                          &itm_thread(thread)->published_snapshot, &empty, ITM_UNLISTED,
                          memory_order_acquire, memory_order_relaxed);
}

void itm_scan_list_sweep(uint64_t now)
{
    if (now < atomic_load_explicit(&next_sweep, memory_order_relaxed) || !itm_registry_try_lock())
        return;
    atomic_store_explicit(&next_sweep, now + ITM_SWEEP_PERIOD, memory_order_relaxed);
    struct itm_tx *_Atomic *link = &itm_first_to_scan;
    for (struct itm_tx *thread; (thread = atomic_load_explicit(link, memory_order_relaxed));) {
        if (mark_if_idle(thread)) {
            itm_race_window();
            struct itm_tx *next =
                atomic_load_explicit(&itm_thread(thread)->next_to_scan, memory_order_relaxed);
            atomic_store_explicit(link, next, memory_order_release);
        } else {
            link = &itm_thread(thread)->next_to_scan;
        }
    }
    itm_registry_unlock();
}

void itm_scan_list_keep_only(struct itm_tx *survivor)
{
    atomic_store_explicit(&itm_thread(survivor)->next_to_scan, NULL, memory_order_relaxed);
    atomic_store_explicit(&itm_first_to_scan, itm_is_unlisted(survivor) ? NULL : survivor,
                          memory_order_relaxed);
}
