/* Time and waiting. Nothing here changes errno or is a cancellation point. */
#ifndef ITM_BASE_WAIT_H
#define ITM_BASE_WAIT_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <time.h>

#define ITM_MICROSECOND UINT64_C(1000)
#define ITM_MILLISECOND UINT64_C(1000000)
#define ITM_FOREVER UINT64_MAX

/* Nanoseconds, on the given clock or the monotonic one. */
uint64_t itm_read_clock(clockid_t clock);
uint64_t itm_now(void);

/* 0 if the deadline has passed, and ITM_FOREVER for ITM_FOREVER. */
uint64_t itm_time_until(uint64_t deadline);

void itm_spin_for(uint64_t nanoseconds);
void itm_yield(void);

/* Lets the time pass: spinning if it is short, otherwise offering the CPU to other threads. */
void itm_pause_for(uint64_t nanoseconds);

/* Sleeps while *word is `expected`, for at most the given time. May return early. */
void itm_futex_wait(_Atomic uint32_t *word, uint32_t expected, uint64_t nanoseconds);
void itm_sleep(uint64_t nanoseconds);

/* Returns how many it woke. */
#define ITM_EVERYONE INT32_MAX
int itm_futex_wake(_Atomic uint32_t *word, int count);

/* The state of one polling loop. Starts as all zeros. */
struct itm_waiter {
    uint32_t spins;
    uint64_t since;
    uint64_t waited;
};

/* One step between polls: it spins at first and then yields. Once the wait has grown long it does
 * neither, and returns how long the caller should sleep. */
uint64_t itm_wait_awake(struct itm_waiter *waiter);

/* The same, with the sleep. */
void itm_wait(struct itm_waiter *waiter);

/* Whether the next step gives up the CPU. */
bool itm_wait_is_long(const struct itm_waiter *waiter);

/* For short critical sections that never wait for a transaction. Starts as zero. */
typedef void *_Atomic itm_mutex;
bool itm_mutex_try_lock(itm_mutex *mutex);
void itm_mutex_lock(itm_mutex *mutex);
void itm_mutex_unlock(itm_mutex *mutex);

/* In a forked child. Frees the mutex, unless the survivor holds it: it has forked in a signal
 * handler. */
enum itm_mutex_fate {
    ITM_MUTEX_WAS_FREE,
    ITM_MUTEX_WAS_ABANDONED,
    ITM_MUTEX_IS_OURS
} itm_mutex_reset_in_child(itm_mutex *mutex);

#endif
