/* A thread's first transaction, and its end. */
#include "abi/threads.h"

#include "abi/clone_table.h"
#include "abi/cxx_runtime.h"
#include "abi/startup.h"
#include "base/pages.h"
#include "gate/gate.h"
#include "method/part.h"
#include "thread/registry.h"
#include "thread/stack.h"
#include "transaction/rollback.h"
#include "transaction/undo.h"

#include <errno.h>
#include <pthread.h>

static const struct {
    char before[ITM_THREAD_PART];
    struct itm_thread thread;
    char after[ITM_LOG_HOMES - ITM_GATE_PART];
} unattached = {.thread.state = ITM_TRACKED};

__attribute__((tls_model("initial-exec"))) _Thread_local struct itm_tx *itm_self =
    (struct itm_tx *)&unattached;

static pthread_key_t exit_key;

bool itm_is_attached(const struct itm_tx *tx)
{
    return (const void *)tx != &unattached;
}

/* A later destructor that runs a transaction simply attaches the thread again. */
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
    itm_self = (struct itm_tx *)&unattached;
    itm_pages_discard((char *)tx + ITM_LOG_HOMES, ITM_DESCRIPTOR_SIZE - ITM_LOG_HOMES);
    itm_unregister_thread(tx);
}

void itm_threads_init(void)
{
    if (pthread_key_create(&exit_key, end_thread))
        itm_fail(itm_self, "no thread-specific data key is left for the runtime");
}

__attribute__((used)) struct itm_tx *itm_attach_thread(void)
{
    static _Atomic unsigned long threads;
    itm_start_runtime();
    int saved_errno = errno;
    /* The first thread may come from a library's constructor, which is too early. */
    if (atomic_fetch_add_explicit(&threads, 1, memory_order_relaxed) < 2)
        itm_keep_clones_at_exit();
    struct itm_tx *tx = itm_register_thread();
    if (!tx)
        itm_fail(itm_self, "out of memory for a new thread's transaction descriptor");
    if (!tx->log_count) {
        itm_transaction_init(tx);
        itm_sets_init(tx);
    }
    tx->exception_globals = NULL;
    itm_self = tx;
    pthread_setspecific(exit_key, tx);

    struct itm_exception_globals *(*get_globals)(void) = itm_cxx_known(ITM_CXA_GET_GLOBALS);
    tx->exception_globals = get_globals ? get_globals() : NULL;
    errno = saved_errno;
    return tx;
}
