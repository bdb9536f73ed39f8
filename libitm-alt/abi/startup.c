#include "abi/export.h"

#include "abi/startup.h"

#include "abi/cxx_runtime.h"
#include "core/clone_table.h"
#include "core/fork.h"
#include "core/gate.h"
#include "core/options.h"
#include "core/pages.h"
#include "core/registry.h"
#include "core/rollback.h"
#include "method/methods.h"
#include "report/report.h"

#include <errno.h>
#include <pthread.h>

/* libstdc++ and the C start-up code refer to the ABI weakly, which takes nothing out of a static
 * library. Naming a function from each file here brings them all along with begin. */
ITM_EXPORT void *_ZGTtnwm(size_t size, size_t second, size_t third);
__attribute__((used)) static void (*const whole_abi[])(void) = {
    (void (*)(void))_ITM_RU8,
    (void (*)(void))_ITM_memsetW,
    (void (*)(void))_ITM_malloc,
    (void (*)(void))_ZGTtnwm,
    (void (*)(void))_ITM_cxa_throw,
    (void (*)(void))_ITM_registerTMCloneTable,
    (void (*)(void))_ITM_addUserCommitAction,
    (void (*)(void))_ITM_inTransaction,
};

static void before_fork(void)
{
    itm_before_fork(itm_is_registered(itm_self) ? itm_self : itm_attach_thread());
}

static void after_fork_in_parent(void)
{
    itm_after_fork_in_parent(itm_self);
}

static void after_fork_in_child(void)
{
    itm_auto_reset_in_child();
    itm_report_reset_in_child();
    itm_after_fork_in_child(itm_self);
}

static void start_runtime(void)
{
    int saved_errno = errno;
    itm_options_load();
    itm_buffers_init();
    itm_registry_init();
    itm_gate_init();
    itm_report_init();
    itm_methods_init();
    if (pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child))
        itm_fail(itm_self, "out of memory for the fork handlers");
    errno = saved_errno;
}

/* Another constructor may run a transaction before this one has had its turn. */
__attribute__((constructor)) static void start_once(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_runtime);
}

__attribute__((used)) struct itm_tx *itm_attach_thread(void)
{
    static _Atomic unsigned long threads;
    start_once();
    int saved_errno = errno;
    /* The first thread may come from a library's constructor, which is too early. */
    if (atomic_fetch_add_explicit(&threads, 1, memory_order_relaxed) < 2)
        itm_keep_clones_at_exit();
    struct itm_tx *tx = itm_register_thread();
    struct itm_exception_globals *(*get_globals)(void) = itm_cxx_known(ITM_CXA_GET_GLOBALS);
    tx->exception_globals = get_globals ? get_globals() : NULL;
    errno = saved_errno;
    return tx;
}
