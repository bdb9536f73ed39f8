/* Puts threads on the scan list, and sweeps idle ones off. */
#include "thread/scan_list.h"

#include "base/pages.h"
#include "base/wait.h"
#include "thread/registry.h"

#ifndef ITM_SWEEP_PERIOD
#define ITM_SWEEP_PERIOD (5 * ITM_MILLISECOND)
#endif

ITM_OWN_LINE struct itm_tx *_Atomic itm_first_to_scan;
static ITM_OWN_LINE _Atomic uint64_t next_sweep;

static struct itm_tx *_Atomic first_numbers[128];
static uint32_t room_for_numbers = ITM_COUNT_OF(first_numbers);
struct itm_numbers itm_numbers = {first_numbers, 1};

static void set_number(uint32_t number, struct itm_tx *thread)
{
    struct itm_tx *_Atomic *threads =
        atomic_load_explicit(&itm_numbers.threads, memory_order_relaxed);
    atomic_store_explicit(&threads[number], thread, memory_order_release);
    uint32_t end = itm_end_of_numbers();
    end = number < end ? end : number + 1;
    while (end > 1 && !itm_thread_numbered(end - 1))
        end--;
    atomic_store_explicit(&itm_numbers.end, end, memory_order_release);
}

static bool grow_numbers(void)
{
    struct itm_tx *_Atomic *threads = itm_pages_map(4 * room_for_numbers * sizeof *threads);
    if (!threads)
        return false;
    for (uint32_t number = 0; number < room_for_numbers; number++)
        atomic_init(&threads[number], itm_thread_numbered(number));
    atomic_store_explicit(&itm_numbers.threads, threads, memory_order_release);
    room_for_numbers *= 4;
    return true;
}

static bool give_number(struct itm_tx *tx)
{
    uint32_t number = 1;
    while (number < itm_end_of_numbers() && itm_thread_numbered(number))
        number++;
    if (number == room_for_numbers && !grow_numbers())
        return false;
    itm_thread(tx)->number = number;
    set_number(number, tx);
    return true;
}

static void add(struct itm_tx *tx)
{
    itm_thread(tx)->started_at_sweep = 0;
    atomic_store_explicit(&itm_thread(tx)->published_snapshot, ITM_NO_SNAPSHOT,
                          memory_order_release);
    struct itm_tx *first = atomic_load_explicit(&itm_first_to_scan, memory_order_relaxed);
    atomic_store_explicit(&itm_thread(tx)->next_to_scan, first, memory_order_release);
    atomic_store_explicit(&itm_first_to_scan, tx, memory_order_release);
}

/* A sweep that has marked the thread holds the lock until it has unlinked it. */
bool itm_scan_list_join(struct itm_tx *tx)
{
    itm_registry_lock();
    bool has_number = give_number(tx);
    if (has_number)
        add(tx);
    itm_registry_unlock();
    return has_number;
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
            set_number(itm_thread(thread)->number, NULL);
        } else {
            link = &itm_thread(thread)->next_to_scan;
        }
    }
    itm_registry_unlock();
}

void itm_scan_list_keep_only(struct itm_tx *survivor)
{
    bool is_listed = survivor && !itm_is_unlisted(survivor);
    for (uint32_t number = 1; number < itm_end_of_numbers(); number++)
        if (!is_listed || itm_thread_numbered(number) != survivor)
            set_number(number, NULL);
    if (is_listed)
        atomic_store_explicit(&itm_thread(survivor)->next_to_scan, NULL, memory_order_relaxed);
    atomic_store_explicit(&itm_first_to_scan, is_listed ? survivor : NULL, memory_order_relaxed);
}
