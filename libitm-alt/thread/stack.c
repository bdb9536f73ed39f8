/* Finds the bounds of the thread's stack. */
#include "thread/stack.h"

#include <errno.h>
#include <pthread.h>

void itm_find_thread_stack(struct itm_tx *tx)
{
    /* If the search fails, this empty range stops it from being repeated. */
    itm_thread(tx)->stack = (struct itm_range){.start = 1};

    int saved_errno = errno;
    pthread_attr_t attributes;
    if (!pthread_getattr_np(pthread_self(), &attributes)) {
        void *start;
        size_t size;
        if (!pthread_attr_getstack(&attributes, &start, &size))
            itm_thread(tx)->stack = (struct itm_range){(uintptr_t)start, size};
        pthread_attr_destroy(&attributes);
    }
    errno = saved_errno;
}

/* How much of a coroutine's stack may lie above the transaction. Guessing high is harmless. */
enum {
    UNKNOWN_STACK_SIZE = 256 << 10
};

bool itm_is_on_stack(struct itm_tx *tx, uintptr_t frames_end, const void *address)
{
    uintptr_t sp = itm_stack_pointer();
    if ((uintptr_t)address < sp)
        return false;
    struct itm_range stack = itm_thread_stack(tx);
    if (itm_range_has(stack, (void *)sp))
        return itm_range_has(stack, address);
    return (uintptr_t)address < frames_end + UNKNOWN_STACK_SIZE;
}
