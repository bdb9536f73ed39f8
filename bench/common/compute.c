#include "common/compute.h"

#include "common/system.h"

static const uint64_t MULTIPLIER = 6364136223846793005U;
static const uint64_t INCREMENT = 1442695040888963407U;

__attribute__((noinline)) uint64_t compute(uint64_t value, long steps)
{
    for (long i = 0; i < steps; i++) {
        value = value * MULTIPLIER + INCREMENT;
        __asm__ volatile("" : "+r"(value)); /* Keeps the steps from being merged or dropped. */
    }
    return value;
}

uint64_t predict_compute(uint64_t value, long steps)
{
    uint64_t multiplier = MULTIPLIER;
    uint64_t increment = INCREMENT;
    for (; steps > 0; steps /= 2) {
        if (steps % 2)
            value = value * multiplier + increment;
        increment *= multiplier + 1;
        multiplier *= multiplier;
    }
    return value;
}

/* Takes the fastest of many short trials, since a preemption can only slow one down. */
long calibrate_steps_per_us(void)
{
    const long steps = 200000;
    int64_t fastest = INT64_MAX;
    for (int trial = 0; trial < 40; trial++) {
        int64_t start = now_ns();
        compute(1, steps);
        int64_t elapsed = now_ns() - start;
        if (elapsed > 0 && elapsed < fastest)
            fastest = elapsed;
    }
    return steps * 1000 / fastest + 1;
}
