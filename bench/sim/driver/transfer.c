/*
 * One thread writes a chain of lines, and the other follows it, so that each load waits for one
 * transfer. The chain is in random order and skips lines, to keep the prefetchers out of it.
 */
#include "sim/driver/transfer.h"

#include <pthread.h>
#include <stdatomic.h>

#include "common/statistics.h"
#include "common/system.h"

enum {
    LINKS = 128,
    TRIALS = 201,
};

static struct link {
    _Alignas(512) volatile int next;
} chain[LINKS];

/* Even while the writer has its turn. Release and acquire hand the chain over. */
static _Alignas(128) atomic_int turn;
static double times[TRIALS];

static void await_turn(int number)
{
    while (atomic_load_explicit(&turn, memory_order_acquire) != number)
        continue;
}

static void *write_chain(void *unused)
{
    for (int trial = 0; trial < TRIALS; trial++) {
        await_turn(2 * trial);
        /* A congruential generator of full period. */
        for (int i = 0; i < LINKS; i++)
            chain[i].next = (i * 37 + 2 * trial + 1) % LINKS;
        atomic_store_explicit(&turn, 2 * trial + 1, memory_order_release);
    }
    return unused;
}

static void *follow_chain(void *unused)
{
    for (int trial = 0; trial < TRIALS; trial++) {
        await_turn(2 * trial + 1);
        int64_t start = now_ns();
        for (int i = 0, link = 0; i < LINKS; i++)
            link = chain[link].next;
        times[trial] = (double)(now_ns() - start) / LINKS;
        atomic_store_explicit(&turn, 2 * trial + 2, memory_order_release);
    }
    return unused;
}

double measure_transfer_ns(const struct machine *machine)
{
    int cpus[2];
    place_threads(machine, PLACE_SCATTER, 2, cpus);
    atomic_store_explicit(&turn, 0, memory_order_relaxed);
    pthread_t threads[] = {start_thread_on(cpus[0], write_chain, NULL),
                           start_thread_on(cpus[1], follow_chain, NULL)};
    for (int i = 0; i < COUNT_OF(threads); i++)
        pthread_join(threads[i], NULL);
    return median(times, TRIALS);
}
