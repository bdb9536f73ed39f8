/* The guest's mutex: the usual futex lock of three states, which sleeps without spinning first. */
#include <linux/futex.h>
#include <pthread.h>
#include <stdatomic.h>
#include <sys/syscall.h>
#include <unistd.h>

#include "sim/machine/supplied.h"

SUPPLY(pthread_mutex_lock);
SUPPLY(pthread_mutex_unlock);

enum {
    FREE,
    HELD,
    AWAITED,
};

int guest_pthread_mutex_lock(pthread_mutex_t *mutex)
{
    atomic_int *state = (atomic_int *)mutex;
    int seen = FREE;
    if (atomic_compare_exchange_strong_explicit(state, &seen, HELD, memory_order_acquire,
                                                memory_order_relaxed))
        return 0;
    if (seen == AWAITED)
        syscall(SYS_futex, state, FUTEX_WAIT_PRIVATE, AWAITED, NULL);
    while (atomic_exchange_explicit(state, AWAITED, memory_order_acquire) != FREE)
        syscall(SYS_futex, state, FUTEX_WAIT_PRIVATE, AWAITED, NULL);
    return 0;
}

int guest_pthread_mutex_unlock(pthread_mutex_t *mutex)
{
    atomic_int *state = (atomic_int *)mutex;
    if (atomic_exchange_explicit(state, FREE, memory_order_release) == AWAITED)
        syscall(SYS_futex, state, FUTEX_WAKE_PRIVATE, 1);
    return 0;
}
