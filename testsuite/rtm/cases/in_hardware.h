/* How a test sees where a transaction ran. A check that fails inside a region only aborts it, and
 * may then pass in software, so these tests note what they see and check it after the commit. */
#ifndef IN_HARDWARE_H
#define IN_HARDWARE_H

#include "harness/harness.h"

#include "../cpu/cpu.h"

#ifdef REAL_RTM
/* A real CPU keeps no score, and aborts regions for reasons of its own. */
#define CHECK_OUTCOMES(outcome, count) ((void)0)
#define HARDWARE_TRIES 100000
#else
#define CHECK_OUTCOMES(outcome, count) CHECK_EQ(cpu_count(outcome), count)
#define HARDWARE_TRIES 1
#endif

ITM_PURE __attribute__((noinline)) static bool in_hardware(void)
{
    bool answer;
    __asm__ volatile("xtest" : "=@ccnz"(answer)::"memory");
    return answer;
}

/* The scenario returns whether its transaction committed in hardware. */
static inline void expect_hardware(bool (*scenario)(void))
{
    for (int tries = 1; !scenario(); tries++)
        CHECK_BELOW(tries, HARDWARE_TRIES);
}

/* The library must have left its one region on purpose, and not tried another. */
static inline void expect_software(bool (*scenario)(void))
{
    CHECK(!scenario());
    CHECK_OUTCOMES(CPU_NEEDS_SOFTWARE, 1);
    CHECK_OUTCOMES(CPU_COMMITTED, 0);
}

#define SCENARIO(name, expectation) \
    static bool name##_once(void);  \
    static void name(void)          \
    {                               \
        expectation(name##_once);   \
    }                               \
    static bool name##_once(void)

#define IN_HARDWARE(name) SCENARIO(name, expect_hardware)
#define IN_SOFTWARE(name) SCENARIO(name, expect_software)

#endif
