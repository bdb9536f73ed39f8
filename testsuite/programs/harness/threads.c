#include "harness.h"

#include <errno.h>
#include <limits.h>
#include <time.h>

enum {
    STACK_SIZE = 256 * 1024,
    NS_PER_MS = 1000 * 1000,
    POLL_NS = 50 * 1000,
    CALLS_PER_DAWDLE = 101
};

static void (*team_body)(long index);
static pthread_barrier_t team_ready;

static pthread_t create_thread(void *(*entry)(void *), void *argument)
{
    pthread_t thread;
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    pthread_attr_setstacksize(&attributes, STACK_SIZE);
    CHECK_EQ(pthread_create(&thread, &attributes, entry, argument), 0);
    pthread_attr_destroy(&attributes);
    return thread;
}

static void *enter_alone(void *body)
{
    ((void (*)(void))body)();
    return NULL;
}

static void *enter_with_team(void *index)
{
    pthread_barrier_wait(&team_ready);
    team_body((long)index);
    return NULL;
}

pthread_t start_thread(void (*body)(void))
{
    return create_thread(enter_alone, (void *)body);
}

void join_thread(pthread_t thread)
{
    CHECK_EQ(pthread_join(thread, NULL), 0);
}

void run_threads(long count, void (*body)(long index))
{
    pthread_t threads[count];
    team_body = body;
    pthread_barrier_init(&team_ready, NULL, (unsigned)count);
    for (long i = 0; i < count; i++)
        threads[i] = create_thread(enter_with_team, (void *)i);
    for (long i = 0; i < count; i++)
        join_thread(threads[i]);
    pthread_barrier_destroy(&team_ready);
}

/* Leaves errno alone, since cases check that transactions do. */
static void sleep_ns(long nanoseconds)
{
    struct timespec left = {nanoseconds / (1000 * NS_PER_MS), nanoseconds % (1000 * NS_PER_MS)};
    while (clock_nanosleep(CLOCK_MONOTONIC, 0, &left, &left) == EINTR)
        continue;
}

long now_ms(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return now.tv_sec * 1000 + now.tv_nsec / NS_PER_MS;
}

void sleep_ms(long milliseconds)
{
    sleep_ns(milliseconds * NS_PER_MS);
}

void sleep_us(long microseconds)
{
    sleep_ns(microseconds * 1000);
}

bool await_count_for(const long *counter, long count, long milliseconds)
{
    long start = now_ms();
    while (peek(counter) < count) {
        if (now_ms() - start > milliseconds)
            return false;
        sleep_ns(POLL_NS);
    }
    return true;
}

void await_count(const long *counter, long count)
{
    await_count_for(counter, count, LONG_MAX);
}

void dawdle(void)
{
    static _Thread_local unsigned calls;
    if (++calls % CALLS_PER_DAWDLE == 0)
        sleep_ns(1);
}
