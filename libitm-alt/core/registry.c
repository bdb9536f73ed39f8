#include "core/registry.h"

#include "core/gate.h"
#include "core/pages.h"
#include "core/rollback.h"
#include "core/scan_list.h"
#include "core/stack.h"
#include "core/undo.h"
#include "core/wait.h"

#include <pthread.h>

static const struct itm_tx unregistered = {.state = ITM_TRACKED};

__attribute__((tls_model("initial-exec"))) _Thread_local struct itm_tx *itm_self =
    (struct itm_tx *)&unregistered;

ITM_OWN_LINE struct itm_tx *_Atomic itm_first_thread;

static ITM_OWN_LINE itm_mutex registry_mutex;
static struct itm_tx *first_unused;
static uint64_t transactions_of_unused;
static pthread_key_t exit_key;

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

bool itm_is_registered(const struct itm_tx *tx)
{
    return tx != &unregistered;
}

bool itm_is_only_thread(const struct itm_tx *tx)
{
    struct itm_tx *thread;
    ITM_FOR_EACH_THREAD (thread)
        if (thread != tx)
            return false;
    return true;
}

static uint64_t started_by(const struct itm_tx *tx)
{
    return atomic_load_explicit(&tx->started, memory_order_relaxed);
}

static struct itm_tx *take_descriptor(void)
{
    struct itm_tx *tx = first_unused;
    if (tx) {
        first_unused = tx->next_unused;
        transactions_of_unused -= started_by(tx);
        return tx;
    }
    tx = itm_pages_map(itm_descriptor_size);
    if (tx) {
        itm_descriptor_init(tx);
        atomic_init(&tx->published_snapshot, ITM_UNLISTED);
    }
    return tx;
}

struct itm_tx *itm_register_thread(void)
{
    itm_registry_lock();
    struct itm_tx *tx = take_descriptor();
    if (tx) {
        pthread_getcpuclockid(pthread_self(), &tx->cpu_clock);
        struct itm_tx *first = atomic_load_explicit(&itm_first_thread, memory_order_relaxed);
        atomic_store_explicit(&tx->next_live, first, memory_order_release);
        atomic_store_explicit(&itm_first_thread, tx, memory_order_release);
    }
    itm_registry_unlock();
    if (!tx)
        itm_fail(itm_self, "out of memory for a new thread's transaction descriptor");

    tx->stack = (struct itm_range){0};
    tx->exception_globals = NULL;
    tx->until_tick = 0;
    itm_self = tx;
    pthread_setspecific(exit_key, tx);
    return tx;
}

static void unlink_descriptor(struct itm_tx *tx)
{
    struct itm_tx *_Atomic *link = &itm_first_thread;
    for (struct itm_tx *at; (at = atomic_load_explicit(link, memory_order_relaxed)) != tx;)
        link = &at->next_live;
    atomic_store_explicit(link, atomic_load_explicit(&tx->next_live, memory_order_relaxed),
                          memory_order_release);
    transactions_of_unused += started_by(tx);
}

/* A later destructor that runs a transaction simply registers the thread again. */
static void end_thread(void *descriptor)
{
    struct itm_tx *tx = descriptor;
    if (itm_depth(tx)) {
        /* The transaction's frames are gone, and ours are in their place. */
        struct itm_range stack = itm_thread_stack(tx);
        itm_undo_forget(tx, (char *)stack.start, stack.size);
        itm_fail(tx, "a thread ended inside a transaction");
    }
    itm_stop_lingering(tx);
    itm_gate_drop_lease(tx);
    itm_self = (struct itm_tx *)&unregistered;
    itm_pages_discard(tx + 1, itm_descriptor_size - sizeof *tx);

    itm_registry_lock();
    unlink_descriptor(tx);
    tx->next_unused = first_unused;
    first_unused = tx;
    itm_registry_unlock();
}

void itm_registry_init(void)
{
    if (pthread_key_create(&exit_key, end_thread))
        itm_fail(itm_self, "no thread-specific data key is left for the runtime");
}

uint64_t itm_count_transactions(void)
{
    uint64_t count = transactions_of_unused;
    struct itm_tx *thread;
    ITM_FOR_EACH_THREAD (thread)
        count += started_by(thread);
    return count;
}

uint64_t itm_cpu_time_in_transactions(void)
{
    uint64_t total = 0;
    itm_registry_lock();
    struct itm_tx *thread;
    ITM_FOR_EACH_THREAD (thread)
        if (thread != itm_self && itm_state(thread))
            total += itm_read_clock(thread->cpu_clock);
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
    pthread_getcpuclockid(pthread_self(), &survivor->cpu_clock);
    itm_scan_list_keep_only(survivor);
}
