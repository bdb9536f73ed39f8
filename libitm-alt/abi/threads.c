/* A thread's first transaction, and its end. */
#include "abi/threads.h"

#include "abi/startup.h"
#include "base/pages.h"
#include "base/sanitizer.h"
#include "blocking/notes.h"
#include "blocking/sleepers.h"
#include "cxx/runtime.h"
#include "gate/gate.h"
#include "gate/pace.h"
#include "method/part.h"
#include "thread/forking.h"
#include "thread/registry.h"
#include "thread/stack.h"
#include "transaction/observers.h"
#include "transaction/rollback.h"
#include "transaction/transaction.h"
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

/* A later destructor that runs a transaction attaches the thread again. After the last round of
 * destructors, the registry finds it ended. */
static void end_thread(void *descriptor)
{
    struct itm_tx *tx = descriptor;
    if (itm_depth(tx)) {
        /* The transaction's frames are gone, and ours are in their place. */
        struct itm_range stack = itm_thread(tx)->stack;
        itm_undo_forget(tx, (char *)stack.start, stack.size);
        itm_fail(tx, "a thread ended inside a transaction");
    }
    itm_stop_lingering(tx);
    itm_gate_drop_lease(tx);
    if (itm_sleeper(tx)->duty) { /* an abort hook has ended the thread */
        itm_sleeper(tx)->duty = 0;
        itm_wake_all_sleepers();
    }
    itm_self = (struct itm_tx *)&unattached;
    itm_pages_discard((char *)tx + ITM_LOG_HOMES, ITM_MARKS_PART - ITM_LOG_HOMES);
    itm_unregister_thread(tx);
}

void itm_threads_init(void)
{
    if (pthread_key_create(&exit_key, end_thread))
        itm_fail(itm_self, "no thread-specific data key is left for the runtime");
}

__attribute__((used)) struct itm_tx *itm_attach_thread(void)
{
    itm_start_runtime();
    int saved_errno = errno;
    if (itm_is_forking())
        itm_notice_fork();
    struct itm_tx *tx = itm_register_thread();
    if (!tx)
        itm_fail(itm_self, "out of memory for a new thread's transaction descriptor");
    if (!itm_is_attached(tx)) {
        itm_transaction_init(tx);
        itm_sets_init(tx);
        itm_notes_init(tx);
    }
    /* The slow paths copy with memmove, which the sanitizer watches. */
    if (itm_has_sanitizer())
        tx->paths = tx->resting_paths = (struct itm_paths){ITM_LOAD_OBSERVED, ITM_STORE_OBSERVED};
    if (itm_is_profiling || itm_has_sanitizer())
        itm_observe_begins(tx);
    if (itm_blocking_is_enabled())
        itm_keep_notes(tx);
    itm_find_thread_stack(tx);
    itm_pace_init(tx);
    tx->exception_globals = NULL;
    itm_self = tx;
    pthread_setspecific(exit_key, tx);

    struct itm_exception_globals *(*get_globals)(void) = itm_cxx_known(ITM_CXA_GET_GLOBALS);
    tx->exception_globals = get_globals ? get_globals() : NULL;
    errno = saved_errno;
    return tx;
}
