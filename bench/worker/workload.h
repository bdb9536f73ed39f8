/* What a workload gives the harness, and the measured loop that it instantiates. */
#ifndef BENCH_WORKLOAD_H
#define BENCH_WORKLOAD_H

#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>

#include "common/catalog.h"
#include "common/exchange.h"
#include "worker/probe.h"

/* Two cache lines, since some processors fetch them in pairs. */
#define PADDED _Alignas(128)
#define INLINE inline __attribute__((always_inline))

/* A thread's own state. The loop works on a copy, which the compiler keeps in registers. */
struct thread {
    uint64_t random;
    long index;
    long transactions;
    long tally; /* what the committed transactions should have added up to */
    long wrong_results;
    long scans; /* completed by a long reader */
};

struct outcome {
    struct thread total;
    const struct thread *threads;
    int thread_count;
};

/* Runs transactions until the epoch changes. The probe is NULL while throughput is measured. */
typedef void loop_function(struct thread *self, struct probe *probe, int epoch);

struct workload {
    /* Runs no transaction: stock libitm would count the main thread and change its method. */
    void (*set_up)(const struct job *job);
    /* Then runs in each thread, so that its own data comes from its own part of the heap. */
    void (*set_up_thread)(long index);
    /* One for each phase. */
    loop_function *loops[MAX_PHASES];
    /* Returns what is wrong, or NULL. */
    const char *(*check)(const struct outcome *outcome);
    /* Thread 0 has a role of its own, and so no part in fairness. */
    bool has_reader;
    /* Instead of all the above, a waiting workload runs its own threads. Returns as check does. */
    const char *(*run)(const struct job *job, double metrics[METRIC_COUNT]);
};

#define DECLARE_WORKLOAD(id, name, description) extern const struct workload id##_workload;
FOR_EACH_WORKLOAD(DECLARE_WORKLOAD)

/* Written a few times a sample, so reading it costs a hit in the first-level cache. */
extern struct epoch {
    PADDED atomic_int number;
} current_epoch;

/* Defines a loop_function around step(self, probe), which runs one transaction or counts the rest.
 */
#define DEFINE_LOOP(name, step)                                                              \
    static INLINE void name##_body(struct thread *shared, struct probe *probe, int epoch)    \
    {                                                                                        \
        struct thread self = *shared;                                                        \
        while (atomic_load_explicit(&current_epoch.number, memory_order_relaxed) == epoch) { \
            step(&self, probe);                                                              \
            self.transactions++;                                                             \
        }                                                                                    \
        *shared = self;                                                                      \
    }                                                                                        \
    static void name(struct thread *shared, struct probe *probe, int epoch)                  \
    {                                                                                        \
        if (probe)                                                                           \
            name##_body(shared, probe, epoch);                                               \
        else                                                                                 \
            name##_body(shared, NULL, epoch);                                                \
    }

/* Nearby seeds would give the threads' generators related streams. */
static inline uint64_t scramble(uint64_t seed)
{
    for (int i = 0; i < 3; i++)
        seed = (seed ^ (seed >> 31)) * 0x9e3779b97f4a7c15U;
    return seed;
}

/* A number below a bound of at most 2^32, from the high bits of a congruential generator. */
static INLINE long random_below(struct thread *self, long bound)
{
    self->random = self->random * 0xd1342543de82ef95U + 1;
    return (long)(((self->random >> 32) * (uint64_t)bound) >> 32);
}

/* An index below size, a power of two, that differs from the given one. */
static INLINE long random_other(struct thread *self, long index, long size)
{
    return (index + 1 + random_below(self, size - 1)) & (size - 1);
}

#endif
