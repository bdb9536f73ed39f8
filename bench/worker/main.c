/* A worker takes one sample: one workload on one runtime with one number of threads. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/system.h"
#include "worker/sample.h"
#include "worker/transaction.h"

#if TRANSACTIONAL
/* In a position-independent executable, this is the address that the calls are bound to. */
static void identify_runtime(struct report *report)
{
    Dl_info object;
    if (!dladdr((void *)_ITM_beginTransaction, &object) ||
        !realpath(object.dli_fname, report->runtime_path))
        die("cannot tell which object serves _ITM_beginTransaction");

    /* A runtime that lacks the version query must not be credited with stock's answer. */
    Dl_info version_object;
    if (dladdr((void *)_ITM_libraryVersion, &version_object) &&
        version_object.dli_fbase == object.dli_fbase)
        snprintf(report->runtime_version, sizeof report->runtime_version, "%s",
                 _ITM_libraryVersion());
}
#endif

int main(void)
{
    struct exchange *exchange = map_exchange();
#if TRANSACTIONAL
    identify_runtime(&exchange->report);
#endif
    take_sample(exchange);
    return 0;
}
