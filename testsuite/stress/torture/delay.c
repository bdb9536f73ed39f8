#include "delay.h"

#include "random.h"
#include "settings.h"

#include <sched.h>
#include <sys/prctl.h>
#include <time.h>

enum {
    LONGEST_SPIN = 4000,
    LONGEST_SLEEP = 60
};

static _Thread_local uint64_t state;
static _Thread_local unsigned delay_odds;

void delay_enable(uint64_t seed, unsigned odds)
{
    state = seed;
    delay_odds = settings.delays ? odds : 0;
    /* Otherwise no sleep is shorter than 50 microseconds. */
    prctl(PR_SET_TIMERSLACK, 1000UL);
}

void sleep_microseconds(uint64_t microseconds)
{
    nanosleep(&(struct timespec){.tv_nsec = (long)microseconds * 1000}, NULL);
}

/* Yields are rare, because on a busy machine each gives away a whole time slice. */
void delay(void)
{
    if (!delay_odds)
        return;
    if (random_one_in(&state, 256))
        sched_yield();
    else if (random_one_in(&state, 4))
        sleep_microseconds(1 + random_below(&state, LONGEST_SLEEP));
    else
        for (size_t spins = random_below(&state, LONGEST_SPIN); spins; spins--)
            __asm__ volatile("");
}

void delay_sometimes(void)
{
    if (delay_odds && random_one_in(&state, delay_odds))
        delay();
}
