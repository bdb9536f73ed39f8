/* A stand-in for a CPU with RTM, preloaded into a program on a CPU where xbegin raises SIGILL.
 *
 * While a region runs, the other threads are stopped and all writable memory is protected, so each
 * page is saved before its first write. A region can be paused once: its writes are hidden, the
 * other threads run, and it goes on only if no cache line that it touched has changed.
 *
 *   RTM_CPUID    what CPUID says, where it can be made to fault: rtm (default), none, always-aborts
 *   RTM_REGIONS  after so many regions in a process, xbegin reports capacity (default: no limit)
 *   RTM_SEED     if set, regions are aborted and paused at random
 *   RTM_LOG      a file that gets a line for each outcome
 *
 * The kernel must not write to protected memory: set GLIBC_TUNABLES=glibc.pthread.rseq=0. */
#ifndef CPU_H
#define CPU_H

#include <stdint.h>

#ifdef __cplusplus
#define CPU_API extern "C"
#else
#define CPU_API __attribute__((visibility("default")))
#endif

/* The abort status, from the processor's manual and not from the library under test. */
enum {
    STATUS_EXPLICIT = 1,
    STATUS_RETRY = 2,
    STATUS_CONFLICT = 4,
    STATUS_CAPACITY = 8,
    STATUS_DEBUG = 16,
    STATUS_NESTED = 32
};
#define STATUS_XABORT(code) ((uint32_t)(code) << 24 | STATUS_EXPLICIT)

/* The library's codes. */
#define STATUS_LOCK_BUSY STATUS_XABORT(0xff)
#define STATUS_NEEDS_SOFTWARE STATUS_XABORT(0xfe)

enum cpu_moment {
    CPU_NEVER,
    CPU_AT_START,
    CPU_AT_ACCESS, /* after `accesses` instructions that touch writable memory */
    CPU_AT_XTEST,
    CPU_AT_END
};

/* Pauses the region while `meanwhile` runs or, if that is NULL, aborts it with `status`. */
struct cpu_event {
    enum cpu_moment moment;
    unsigned accesses;
    uint32_t status;
    void (*meanwhile)(void);
};

enum cpu_outcome {
    CPU_BEGUN,
    CPU_RESUMED, /* after a pause */
    CPU_COMMITTED,
    CPU_COMMITTED_EMPTY,
    CPU_LOCK_BUSY, /* the library's two xabort instructions */
    CPU_NEEDS_SOFTWARE,
    CPU_CONFLICT,
    CPU_CAPACITY,
    CPU_SYSTEM_CALL,
    CPU_INTERRUPTED, /* a fault or a time-out */
    CPU_INJECTED,
    CPU_REFUSED, /* by RTM_REGIONS */
    CPU_OUTCOMES
};

/* The calling thread's next `regions` regions meet the event. */
CPU_API void cpu_plan(struct cpu_event event, unsigned regions);

/* Counts over all threads since the last reset. Not for use inside a region. */
CPU_API long cpu_count(enum cpu_outcome outcome);
CPU_API void cpu_reset_counts(void);

#endif
