/* Times itm_add beside `+=` on one contended counter. It needs libitm-alt, so it cannot be one of
 * itm-bench's workloads, which also run on stock.
 *
 * usage: ITM_DEFAULT_METHOD=ml_wt bench/add-bench */
#include "common/compute.h"
#include "common/statistics.h"
#include "common/system.h"

#include <itm-alt/tools.h>
#include <pthread.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <unistd.h>

enum {
    MOST_THREADS = 8,
    ROUNDS = 9,
    SAMPLE_MICROSECONDS = 60000
};

struct shape {
    bool uses_add;
    long steps; /* of computation on the thread's own data, after the counter's update */
};

static struct worker {
    _Alignas(128) uint64_t state;
    long commits;
    struct shape shape;
    pthread_t thread;
} workers[MOST_THREADS];

static _Alignas(128) long counter;
static _Alignas(128) _Atomic bool is_over;

static __attribute__((noinline)) void count(struct worker *self, struct shape shape)
{
    __transaction_atomic
    {
        if (shape.uses_add)
            itm_add(&counter, 1);
        else
            counter += 1;
        if (shape.steps)
            self->state = compute(self->state, shape.steps);
    }
}

static void *work(void *argument)
{
    struct worker *self = argument;
    for (; !atomic_load_explicit(&is_over, memory_order_relaxed); self->commits++)
        count(self, self->shape);
    return NULL;
}

/* Millions of transactions a second. */
static double sample(int threads, struct shape shape)
{
    counter = 0;
    atomic_store_explicit(&is_over, false, memory_order_relaxed);
    long start = now_ns();
    for (struct worker *worker = workers; worker < workers + threads; worker++) {
        *worker = (struct worker){.shape = shape};
        if (pthread_create(&worker->thread, NULL, work, worker))
            die("cannot start a thread");
    }
    usleep(SAMPLE_MICROSECONDS);
    atomic_store_explicit(&is_over, true, memory_order_relaxed);
    long commits = 0;
    for (struct worker *worker = workers; worker < workers + threads; worker++) {
        pthread_join(worker->thread, NULL);
        commits += worker->commits;
    }
    if (counter != commits)
        die("the counter is %ld after %ld commits", counter, commits);
    return 1e3 * (double)commits / (double)(now_ns() - start);
}

static void compare(int threads, long nanoseconds, long steps_per_us)
{
    double plain[ROUNDS], added[ROUNDS], ratios[ROUNDS];
    long steps = nanoseconds * steps_per_us / 1000;
    for (int round = 0; round < ROUNDS; round++) {
        plain[round] = sample(threads, (struct shape){false, steps});
        added[round] = sample(threads, (struct shape){true, steps});
        ratios[round] = added[round] / plain[round];
    }
    printf("%7d %7ld %9.2f %9.2f %6.2fx\n", threads, nanoseconds, median(plain, ROUNDS),
           median(added, ROUNDS), median(ratios, ROUNDS));
}

int main(void)
{
    const long work_nanoseconds[] = {0, 100, 1000};
    long steps_per_us = calibrate_steps_per_us();
    printf("%7s %7s %9s %9s %7s   (Mtx/s)\n", "threads", "work ns", "+=", "itm_add", "ratio");
    for (int threads = 2; threads <= MOST_THREADS; threads *= 4)
        for (size_t i = 0; i < sizeof work_nanoseconds / sizeof *work_nanoseconds; i++)
            compare(threads, work_nanoseconds[i], steps_per_us);
    return 0;
}
