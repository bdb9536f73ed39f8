/* Clocks, futexes and polling loops. */
#include "base/wait.h"

#include "arch.h"

#include <errno.h>
#include <linux/futex.h>
#include <sched.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#define SECOND (1000 * ITM_MILLISECOND)
#define SPIN_TIME (4 * ITM_MICROSECOND)
#define YIELD_TIME (300 * ITM_MICROSECOND)
#define LONGEST_NAP (4 * ITM_MILLISECOND)

/* Most waits end before it is worth reading the clock. */
enum {
    UNTIMED_SPINS = 16
};

uint64_t itm_read_clock(clockid_t clock)
{
    struct timespec now = {0};
    clock_gettime(clock, &now);
    return (uint64_t)now.tv_sec * SECOND + (uint64_t)now.tv_nsec;
}

uint64_t itm_now(void)
{
    return itm_read_clock(CLOCK_MONOTONIC);
}

uint64_t itm_time_until(uint64_t deadline)
{
    uint64_t now = deadline == ITM_FOREVER ? 0 : itm_now();
    return now < deadline ? deadline - now : 0;
}

void itm_spin_for(uint64_t nanoseconds)
{
    for (uint64_t end = itm_now() + nanoseconds; itm_now() < end;)
        itm_cpu_relax();
}

void itm_yield(void)
{
    sched_yield();
}

void itm_pause_for(uint64_t nanoseconds)
{
    if (nanoseconds <= SPIN_TIME)
        itm_spin_for(nanoseconds);
    else
        for (uint64_t end = itm_now() + nanoseconds; itm_now() < end;)
            itm_yield();
}

static long futex(_Atomic uint32_t *word, int operation, uint32_t value, struct timespec *timeout)
{
    int saved_errno = errno;
    long result = syscall(SYS_futex, word, operation, value, timeout, NULL, 0);
    errno = saved_errno;
    return result;
}

void itm_futex_wait(_Atomic uint32_t *word, uint32_t expected, uint64_t nanoseconds)
{
    struct timespec timeout = {(time_t)(nanoseconds / SECOND), (long)(nanoseconds % SECOND)};
    futex(word, FUTEX_WAIT_PRIVATE, expected, nanoseconds == ITM_FOREVER ? NULL : &timeout);
}

int itm_futex_wake(_Atomic uint32_t *word, int count)
{
    return (int)futex(word, FUTEX_WAKE_PRIVATE, (uint32_t)count, NULL);
}

void itm_sleep(uint64_t nanoseconds)
{
    _Atomic uint32_t never_woken = 0;
    itm_futex_wait(&never_woken, 0, nanoseconds);
}

uint64_t itm_wait_awake(struct itm_waiter *waiter)
{
    if (waiter->spins < UNTIMED_SPINS) {
        waiter->spins++;
        itm_cpu_relax();
        return 0;
    }
    /* Oversleeping adds at most an eighth to the wait. */
    uint64_t nap = waiter->waited / 8 < LONGEST_NAP ? waiter->waited / 8 : LONGEST_NAP;
    bool should_sleep = waiter->waited >= YIELD_TIME;
    if (!itm_wait_is_long(waiter))
        itm_cpu_relax();
    else if (!should_sleep)
        itm_yield();

    uint64_t now = itm_now();
    if (!waiter->since)
        waiter->since = now;
    waiter->waited = now - waiter->since;
    return should_sleep ? nap : 0;
}

bool itm_wait_is_long(const struct itm_waiter *waiter)
{
    return waiter->waited >= SPIN_TIME;
}

void itm_wait(struct itm_waiter *waiter)
{
    uint64_t nap = itm_wait_awake(waiter);
    if (nap)
        itm_sleep(nap);
}

bool itm_mutex_try_lock(itm_mutex *mutex)
{
    void *holder = atomic_load_explicit(mutex, memory_order_relaxed);
    return !holder &&
           atomic_compare_exchange_strong_explicit(mutex, &holder, __builtin_thread_pointer(),
                                                   memory_order_acquire, memory_order_relaxed);
}

void itm_mutex_lock(itm_mutex *mutex)
{
    struct itm_waiter waiter = {0};
    while (!itm_mutex_try_lock(mutex))
        itm_wait(&waiter);
}

void itm_mutex_unlock(itm_mutex *mutex)
{
    atomic_store_explicit(mutex, NULL, memory_order_release);
}

enum itm_mutex_fate itm_mutex_reset_in_child(itm_mutex *mutex)
{
    void *holder = atomic_load_explicit(mutex, memory_order_relaxed);
    if (holder == __builtin_thread_pointer())
        return ITM_MUTEX_IS_OURS;
    itm_mutex_unlock(mutex);
    return holder ? ITM_MUTEX_WAS_ABANDONED : ITM_MUTEX_WAS_FREE;
}
