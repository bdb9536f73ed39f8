/* What the programs of this directory share. They are written in both C and C++. */
#ifndef COMMON_H
#define COMMON_H

#include "harness/harness.h"

#include <itm-alt/tools.h>
#include <string.h>

#define MILLISECONDS(count) (UINT64_C(1000000) * (count))
#define AN_HOUR MILLISECONDS(3600000)

enum {
    CROWD = 6 /* more threads than a small machine has cores */
};

struct line {
    long value __attribute__((aligned(128)));
};

static long runs, restarts;
static char trail[16];

NOINLINE __attribute__((unused)) static void commit_value(struct line *line, long value)
{
    __transaction_atomic
    {
        line->value = value;
    }
}

NOINLINE __attribute__((unused)) static long committed_value(const struct line *line)
{
    __transaction_atomic
    {
        return line->value;
    }
}

/* The thread's transaction counts its runs, and has had time to fall asleep after the first. */
static inline pthread_t start_sleeper(void (*body)(void))
{
    poke(&runs, 0);
    pthread_t thread = start_thread(body);
    await_count(&runs, 1);
    sleep_ms(2);
    return thread;
}

/* Called inside a transaction, so that it overlaps with others even on one core. A transaction
 * counts once, however often it restarts. */
ITM_PURE NOINLINE __attribute__((unused)) static void overlap_and_count_restarts(void)
{
    if (itm_attempt() == 2)
        count_up(&restarts);
    if (method_has_parallel_writers())
        sleep_us(1);
}

static inline void append(void *letter)
{
    strncat(trail, (const char *)letter, 1);
}

ITM_PURE NOINLINE __attribute__((unused)) static void add_hooks(const char *on_commit,
                                                                const char *on_abort)
{
    itm_on_commit(append, (void *)on_commit);
    itm_on_abort(append, (void *)on_abort);
}

static inline uint64_t next_random(uint64_t *state)
{
    *state = *state * UINT64_C(6364136223846793005) + UINT64_C(1442695040888963407);
    return *state >> 33;
}

#endif
