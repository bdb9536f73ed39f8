/* Starts each subsystem, once, and makes a static link take the whole ABI. */
#include "abi/export.h"

#include "abi/startup.h"

#include "abi/fork.h"
#include "abi/threads.h"
#include "base/options.h"
#include "base/pages.h"
#include "gate/gate.h"
#include "method/methods.h"
#include "report/report.h"
#include "transaction/rollback.h"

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
    itm_before_fork(itm_is_attached(itm_self) ? itm_self : itm_attach_thread());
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
    itm_threads_init();
    itm_gate_init();
    itm_report_init();
    itm_methods_init();
    if (pthread_atfork(before_fork, after_fork_in_parent, after_fork_in_child))
        itm_fail(itm_self, "out of memory for the fork handlers");
    errno = saved_errno;
}

/* Another constructor may run a transaction before this one has had its turn. */
__attribute__((constructor)) void itm_start_runtime(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_runtime);
}
