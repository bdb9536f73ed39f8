/* The callees of program.c, which reach it from another object or a shared library. */
#include "library.h"

long total, direct_calls;

ITM_SAFE void add(long amount)
{
    total += amount;
}

/* Link-time optimization must not inline this into instrumented code. */
ITM_PURE void count_call(void)
{
    direct_calls++;
}

ITM_SAFE static void negate(void)
{
    total = -total;
}

void (*hidden)(void) ITM_SAFE = negate;
