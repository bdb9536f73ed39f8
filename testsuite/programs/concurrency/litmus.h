/* Repeats one step in more threads than a small machine has cores. */
#ifndef LITMUS_H
#define LITMUS_H

#include "harness/harness.h"

enum {
    THREADS = 4
};

#define ROUNDS scaled(2000)

/* Words on different cache lines, and so under different locks. */
struct line {
    _Alignas(128) long value;
};

static void (*litmus_step)(long thread, long round);

static void repeat_step(long thread)
{
    for (long round = 0, rounds = ROUNDS; round < rounds; round++)
        litmus_step(thread, round);
}

static void run_litmus(void (*step)(long thread, long round))
{
    litmus_step = step;
    run_threads(THREADS, repeat_step);
}

/* Reads anew each time, with a chance for other threads to get in afterwards. */
ITM_SAFE NOINLINE static long read_slowly(const long *word)
{
    long value = *word;
    dawdle();
    return value;
}

#endif
