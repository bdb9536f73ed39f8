#include "plan.h"

#include "raw.h"

#include <fcntl.h>
#include <limits.h>
#include <stdatomic.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

enum {
    LATEST_RANDOM_ACCESS = 48,
    PAUSE_NS = 200 * 1000
};

static _Atomic long regions_left = LONG_MAX;
static _Atomic long counts[CPU_OUTCOMES];
static _Atomic uint64_t random_state;
static bool is_random;
static const char *log_path;

static _Thread_local struct cpu_event planned_event;
static _Thread_local unsigned planned_regions;

void plan_init(const char *regions, const char *seed, const char *log)
{
    if (regions)
        atomic_init(&regions_left, strtol(regions, NULL, 10));
    if (seed)
        atomic_init(&random_state, strtoull(seed, NULL, 10));
    is_random = seed;
    log_path = log;
}

void cpu_plan(struct cpu_event event, unsigned regions)
{
    planned_event = event;
    planned_regions = regions;
}

/* A Weyl sequence through a multiplicative mix. */
static unsigned random_below(unsigned limit)
{
    const uint64_t golden_ratio = 0x9e3779b97f4a7c15;
    uint64_t bits = atomic_fetch_add_explicit(&random_state, golden_ratio, memory_order_relaxed);
    bits = (bits ^ bits >> 31) * golden_ratio;
    return (unsigned)(bits >> 32) % limit;
}

static void let_others_run(void)
{
    const struct timespec pause = {.tv_nsec = PAUSE_NS};
    raw_syscall(SYS_nanosleep, (long)&pause, 0, 0, 0);
}

/* Leaves half of the regions alone, pauses a quarter and aborts a quarter. */
static struct cpu_event random_event(void)
{
    static const uint32_t statuses[] = {0,
                                        STATUS_RETRY,
                                        STATUS_CONFLICT,
                                        STATUS_CONFLICT | STATUS_RETRY,
                                        STATUS_DEBUG,
                                        STATUS_CAPACITY,
                                        STATUS_NEEDS_SOFTWARE,
                                        STATUS_LOCK_BUSY,
                                        STATUS_NESTED | STATUS_CONFLICT | STATUS_RETRY};
    static const enum cpu_moment moments[] = {CPU_AT_START, CPU_AT_ACCESS, CPU_AT_END};

    struct cpu_event event = {.accesses = 1 + random_below(LATEST_RANDOM_ACCESS)};
    unsigned quarter = random_below(4);
    if (quarter == 0) {
        event.moment = random_below(4) ? CPU_AT_ACCESS : CPU_AT_START;
        event.meanwhile = let_others_run;
    } else if (quarter == 1) {
        event.moment = moments[random_below(sizeof moments / sizeof *moments)];
        event.status = statuses[random_below(sizeof statuses / sizeof *statuses)];
    }
    return event;
}

bool plan_has_regions_left(void)
{
    return atomic_load_explicit(&regions_left, memory_order_relaxed) > 0;
}

struct cpu_event plan_next_region(void)
{
    atomic_fetch_sub_explicit(&regions_left, 1, memory_order_relaxed);
    if (planned_regions) {
        planned_regions--;
        return planned_event;
    }
    return is_random ? random_event() : (struct cpu_event){.moment = CPU_NEVER};
}

void plan_record(enum cpu_outcome outcome)
{
    static const char *const lines[CPU_OUTCOMES] = {
        [CPU_RESUMED] = "resumed\n",         [CPU_COMMITTED] = "committed\n",
        [CPU_COMMITTED_EMPTY] = "empty\n",   [CPU_LOCK_BUSY] = "lock-busy\n",
        [CPU_NEEDS_SOFTWARE] = "software\n", [CPU_CONFLICT] = "conflict\n",
        [CPU_CAPACITY] = "capacity\n",       [CPU_SYSTEM_CALL] = "system-call\n",
        [CPU_INTERRUPTED] = "interrupted\n", [CPU_INJECTED] = "injected\n",
        [CPU_REFUSED] = "refused\n"};

    atomic_fetch_add_explicit(&counts[outcome], 1, memory_order_release);
    if (!log_path || !lines[outcome])
        return;
    long file = raw_syscall(SYS_open, (long)log_path, O_WRONLY | O_CREAT | O_APPEND, 0600, 0);
    raw_syscall(SYS_write, file, (long)lines[outcome], (long)strlen(lines[outcome]), 0);
    raw_syscall(SYS_close, file, 0, 0, 0);
}

long cpu_count(enum cpu_outcome outcome)
{
    return atomic_load_explicit(&counts[outcome], memory_order_acquire);
}

void cpu_reset_counts(void)
{
    for (int outcome = 0; outcome < CPU_OUTCOMES; outcome++)
        atomic_store_explicit(&counts[outcome], 0, memory_order_relaxed);
}
