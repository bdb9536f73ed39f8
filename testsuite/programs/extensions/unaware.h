/* Transactions that show the compiler no cancel and no retry, and yet call code that retries. */
#ifndef UNAWARE_H
#define UNAWARE_H

#include "common.h"

typedef void (*waiting_function)(const long *flag) ITM_SAFE;

static waiting_function wait_for;
static struct line flag, written;

static void write_and_wait(void)
{
    __transaction_atomic
    {
        written.value++;
        count_up(&runs);
        wait_for(&flag.value);
    }
}

static void check_sleeps_and_wakes(void (*body)(void))
{
    flag.value = written.value = 0;
    pthread_t sleeper = start_sleeper(body);
    CHECK_EQ(committed_value(&written), 0);
    commit_value(&flag, 1);
    join_thread(sleeper);
    CHECK_EQ(written.value, 1);
}

#endif
