/*
 * A guest of the simulator that takes the place of the worker. One core writes some lines, and
 * another prints the virtual nanoseconds for each that it takes to read them, in different ways.
 */
#include <stdatomic.h>
#include <stdio.h>

#include "common/system.h"
#include "worker/sample.h"

enum {
    LINKS = 96,
    STRIDE = 37,
};

static struct link {
    _Alignas(512) struct link *volatile next;
} chain[LINKS];

static _Alignas(128) atomic_int turn;
static pthread_barrier_t start;

static void follow_chain(void)
{
    const struct link *link = chain;
    for (int i = 0; i < LINKS; i++)
        link = link->next;
}

static void read_each(void)
{
    for (int i = 0; i < LINKS; i++)
        (void)chain[i].next;
}

static void prefetch_and_follow(void)
{
    for (int i = 0; i < LINKS; i++)
        __builtin_prefetch(&chain[i * STRIDE % LINKS]);
    follow_chain();
}

static void exchange_each(void)
{
    for (int i = 0; i < LINKS; i++)
        (void)__atomic_exchange_n(&chain[i].next, NULL, __ATOMIC_SEQ_CST);
}

static const struct {
    const char *name;
    void (*read)(void);
} ways[] = {{"chained", follow_chain},
            {"independent", read_each},
            {"prefetched", prefetch_and_follow},
            {"exchanged", exchange_each}};

static void await_turn(int number)
{
    while (atomic_load_explicit(&turn, memory_order_acquire) != number)
        __asm__ volatile("pause");
}

static void *write_lines(void *unused)
{
    pthread_barrier_wait(&start);
    for (int way = 0; way < COUNT_OF(ways); way++) {
        await_turn(2 * way);
        for (int i = 0; i < LINKS; i++)
            chain[i].next = &chain[(i + STRIDE) % LINKS];
        atomic_store_explicit(&turn, 2 * way + 1, memory_order_release);
    }
    return unused;
}

static long time_of(void (*read)(void))
{
    int64_t begin = now_ns();
    read();
    return (now_ns() - begin) / LINKS;
}

static void *read_lines(void *unused)
{
    pthread_barrier_wait(&start);
    for (int way = 0; way < COUNT_OF(ways); way++) {
        await_turn(2 * way + 1);
        printf("%s %ld\n", ways[way].name, time_of(ways[way].read));
        atomic_store_explicit(&turn, 2 * way + 2, memory_order_release);
    }
    printf("cached %ld\n", time_of(read_each));
    return unused;
}

struct exchange *map_exchange(void)
{
    static struct exchange exchange = {.job = {.threads = 2, .simulation.transfer_ns = 200}};
    return &exchange;
}

struct totals take_sample(struct exchange *exchange)
{
    (void)exchange;
    pthread_t threads[] = {start_thread_on(ANY_CPU, write_lines, NULL),
                           start_thread_on(ANY_CPU, read_lines, NULL)};
    pthread_barrier_wait(&start);
    for (int i = 0; i < COUNT_OF(threads); i++)
        pthread_join(threads[i], NULL);
    return (struct totals){0};
}
