#include "core/stack.h"

#include <errno.h>
#include <pthread.h>

void itm_find_thread_stack(struct itm_tx *tx)
{
    /* If the search fails, this empty range stops it from being repeated. */
    tx->stack = (struct itm_range){.start = 1};

    int saved_errno = errno;
    pthread_attr_t attributes;
    if (!pthread_getattr_np(pthread_self(), &attributes)) {
        void *start;
        size_t size;
        if (!pthread_attr_getstack(&attributes, &start, &size))
            tx->stack = (struct itm_range){(uintptr_t)start, size};
        pthread_attr_destroy(&attributes);
    }
    errno = saved_errno;
}
