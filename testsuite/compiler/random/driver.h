/* Runs a random program's body: in transactions, or with -DPLAIN as the code that they must equal.
 * Turn by turn, the transaction commits, cancels, or is rolled back once and then commits. */
#ifndef DRIVER_H
#define DRIVER_H

#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#define TURNS 9
#define IS_CANCELLED (turn % 3 == 1)
#define IS_REPEATED (turn % 3 == 2)

// clang-format off
#ifdef PLAIN
#define SAFE
#define BEGIN if (!IS_CANCELLED) {
#define END }
#define BEGIN_NESTED if (!cancels) {
#define END_NESTED }
#define BEGIN_PLAIN
#else
#include <itm-alt/retry.h>
#define SAFE ITM_SAFE
#define BEGIN __transaction_atomic {
#define END if (IS_REPEATED) itm_retry_for(1000); if (IS_CANCELLED) __transaction_cancel; }
#define BEGIN_NESTED __transaction_atomic {
#define END_NESTED if (cancels) __transaction_cancel; }
#define BEGIN_PLAIN __transaction_atomic
#endif

/* A Csmith program runs once, as the turn that its argument count gives. */
#define RUN_CSMITH(call) { int turn = argc - 1; BEGIN call; END }
// clang-format on

static unsigned long checksum;

static inline unsigned long next_number(void)
{
    static unsigned long state = 1;
    state = state * 6364136223846793005 + 1442695040888963407;
    return state >> 11;
}

__attribute__((noinline, unused)) static void mix(unsigned long value)
{
    checksum = (checksum ^ value ^ checksum >> 31) * 1099511628211;
}

static inline void report(void)
{
    printf("%lx\n", checksum);
}

#endif
