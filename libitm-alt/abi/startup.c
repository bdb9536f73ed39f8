/* Starts each subsystem, once, and makes a static link take the whole ABI. */
#include "base/export.h"

#include "abi/startup.h"

#include "abi/threads.h"
#include "base/options.h"
#include "base/remote_fence.h"
#include "fork/fork.h"
#include "gate/gate.h"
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

static void start_runtime(void)
{
    int saved_errno = errno;
    itm_options_load();
    itm_threads_init();
    itm_remote_fence_init();
    itm_gate_init();
    itm_report_init();
    itm_methods_init();
    errno = saved_errno;
}

/* Another constructor, or malloc itself, may run a transaction before ours has had its turn. */
void itm_start_runtime(void)
{
    static pthread_once_t once = PTHREAD_ONCE_INIT;
    pthread_once(&once, start_runtime);
}

/* What may lock or allocate is done only here, and so never on behalf of a transaction. */
__attribute__((constructor(101))) static void construct(void)
{
    int saved_errno = errno;
    itm_start_runtime();
    itm_fork_init();
    errno = saved_errno;
}
