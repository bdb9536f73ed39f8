#include "worker/transaction.h"

#include "common/system.h"

#ifdef BASELINE_MUTEX
_Alignas(128) pthread_mutex_t global_mutex = PTHREAD_MUTEX_INITIALIZER;
#endif

static long introduced_threads;
DEFINE_ATOMIC_FUNCTION(count_thread, (void), (void)0, ++introduced_threads)

void introduce_thread(void)
{
    count_thread();
}

void out_of_memory(void)
{
    die("the workload ran out of memory");
}
