/* Clocks, sleeping and system calls, in virtual time. */
#include <errno.h>
#include <linux/futex.h>
#include <linux/membarrier.h>
#include <pthread.h>
#include <sched.h>
#include <stdarg.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

#include "common/system.h"
#include "sim/machine/caches.h"
#include "sim/machine/cores.h"
#include "sim/machine/supplied.h"

SUPPLY(clock_gettime);
SUPPLY(clock_nanosleep);
SUPPLY(pthread_getcpuclockid);
SUPPLY(sched_yield);
SUPPLY(sched_getaffinity);
SUPPLY(sched_getcpu);
SUPPLY(syscall);

enum {
    FIRST_CPU_CLOCK = 1000
};

/* Waiting for the turn also keeps the clock monotonic from one core to another. */
static void enter_kernel(picoseconds cost)
{
    leave_guest();
    drain_misses();
    current->now += about(cost);
    await_turn();
}

static picoseconds cpu_time(const struct core *core)
{
    return core->now - core->asleep;
}

int guest_clock_gettime(clockid_t clock, struct timespec *time)
{
    bool is_cpu_clock = clock == CLOCK_THREAD_CPUTIME_ID || clock >= FIRST_CPU_CLOCK;
    enter_kernel(is_cpu_clock ? SYSTEM_CALL_COST : CLOCK_COST);
    const struct core *core = clock >= FIRST_CPU_CLOCK ? &cores[clock - FIRST_CPU_CLOCK] : current;
    int64_t ns = (is_cpu_clock ? cpu_time(core) : core->now) / NS;
    *time = (struct timespec){ns / NS_PER_S, ns % NS_PER_S};
    enter_guest();
    return 0;
}

int guest_pthread_getcpuclockid(pthread_t thread, clockid_t *clock)
{
    *clock = FIRST_CPU_CLOCK + ((const struct core *)thread)->number;
    return 0;
}

static picoseconds deadline_of(const struct timespec *time, bool is_absolute)
{
    if (!time || time->tv_sec >= NEVER / 2 / NS / NS_PER_S)
        return NEVER;
    picoseconds start = is_absolute ? 0 : current->now;
    return start + (time->tv_sec * NS_PER_S + time->tv_nsec) * NS + TIMER_SLACK;
}

int guest_clock_nanosleep(clockid_t clock, int flags, const struct timespec *time,
                          struct timespec *left)
{
    (void)clock;
    (void)left;
    enter_kernel(SYSTEM_CALL_COST);
    sleep_on(time, deadline_of(time, flags & TIMER_ABSTIME));
    enter_guest();
    return 0;
}

/* Every thread has a core to itself. */
int guest_sched_yield(void)
{
    enter_kernel(SYSTEM_CALL_COST);
    enter_guest();
    return 0;
}

int guest_sched_getaffinity(pid_t process, size_t size, cpu_set_t *set)
{
    (void)process;
    CPU_ZERO_S(size, set);
    for (size_t cpu = 0; cpu < (size_t)simulated_job->threads; cpu++)
        CPU_SET_S(cpu, size, set);
    return 0;
}

int guest_sched_getcpu(void)
{
    return current->number % simulated_job->threads;
}

/* These return as the kernel does: a result, or minus the error. */
static long futex(const uint32_t *word, int operation, uint32_t value,
                  const struct timespec *timeout, uint32_t bitset, uintptr_t code)
{
    operation &= FUTEX_CMD_MASK;
    bool is_absolute = operation == FUTEX_WAIT_BITSET && bitset == FUTEX_BITSET_MATCH_ANY;
    if (operation == FUTEX_WAKE) {
        int woken = wake_sleepers(word, (int)value, about(WAKE_LATENCY));
        current->now += woken * WAKE_COST;
        return woken;
    }
    if (operation != FUTEX_WAIT && !is_absolute)
        die("futex operation %d is not simulated", operation);
    touch_block(word, sizeof *word, false, code);
    if (*word != value)
        return -EAGAIN;
    return sleep_on(word, deadline_of(timeout, is_absolute)) ? 0 : -ETIMEDOUT;
}

static long membarrier(int command)
{
    if (command == MEMBARRIER_CMD_REGISTER_PRIVATE_EXPEDITED)
        return 0;
    if (command != MEMBARRIER_CMD_PRIVATE_EXPEDITED)
        die("membarrier command %d is not simulated", command);
    for (int i = 0; i < started_cores; i++)
        if (!cores[i].awaited)
            cores[i].now += INTERRUPT_COST;
    return 0;
}

long guest_syscall(long number, ...)
{
    long argument[6];
    va_list list;
    va_start(list, number);
    for (int i = 0; i < COUNT_OF(argument); i++)
        argument[i] = va_arg(list, long);
    va_end(list);

    long result;
    enter_kernel(SYSTEM_CALL_COST / 2);
    if (number == SYS_futex)
        result = futex((uint32_t *)argument[0], (int)argument[1], (uint32_t)argument[2],
                       (struct timespec *)argument[3], (uint32_t)argument[5], CALLER);
    else if (number == SYS_membarrier)
        result = membarrier((int)argument[0]);
    else if (number == SYS_gettid)
        result = 1 + current->number;
    else if ((result = syscall(number, argument[0], argument[1], argument[2], argument[3],
                               argument[4], argument[5])) < 0)
        result = -errno;
    current->now += about(SYSTEM_CALL_COST / 2);
    enter_guest();
    if (result < 0)
        errno = (int)-result;
    return result < 0 ? -1 : result;
}
