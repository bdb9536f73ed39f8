/* The remote fence, by membarrier. */
#include "base/remote_fence.h"

#include "base/options.h"
#include "base/wait.h"

#include <errno.h>
#include <linux/membarrier.h>
#include <sys/syscall.h>
#include <unistd.h>

static _Atomic bool is_offered;

static bool membarrier(int command)
{
    int saved_errno = errno;
    bool done = syscall(SYS_membarrier, command, 0, 0) == 0;
    errno = saved_errno;
    return done;
}

void itm_remote_fence_init(void)
{
    bool works = itm_options.membarrier && membarrier(MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED);
    atomic_store_explicit(&is_offered, works, memory_order_relaxed);
}

bool itm_remote_fence_works(void)
{
    return atomic_load_explicit(&is_offered, memory_order_relaxed);
}

void itm_remote_fence(void)
{
    if (itm_remote_fence_works() && membarrier(MEMBARRIER_CMD_PRIVATE_EXPEDITED))
        return;
    atomic_store_explicit(&is_offered, false, memory_order_relaxed);
    /* A sandbox set up after start-up refuses the call. Store buffers drain within microseconds,
     * and at the latest at the next timer interrupt, so wait for two of the slowest ticks. */
    for (uint64_t end = itm_now() + 20 * ITM_MILLISECOND; itm_now() < end;)
        itm_sleep(ITM_MILLISECOND);
}
