/* What things cost in virtual time, and how large the caches are. See docs/simulation.md. */
#ifndef SIM_COSTS_H
#define SIM_COSTS_H

#include <stdint.h>

typedef int64_t picoseconds;

#define NS INT64_C(1000)
#define US (1000 * NS)

#define INSTRUCTION_COST INT64_C(70)
#define MISPREDICTION_COST (6 * NS)
#define FENCE_COST (6 * NS)
#define PAUSE_COST (19 * NS)
#define CLOCK_COST (26 * NS)

#define SECOND_LEVEL_COST (3 * NS)
#define THIRD_LEVEL_COST (20 * NS)
#define MEMORY_COST (130 * NS)
#define PREFETCH_LIFETIME (5 * US)

#define SYSTEM_CALL_COST (1100 * NS)
#define WAKE_COST (4 * US)
#define WAKE_LATENCY (15 * US)
#define TIMER_SLACK (50 * US)
#define INTERRUPT_COST (2 * US)

enum {
    LINE_SIZE = 64,
    FIRST_LEVEL_WAYS = 3,
    SECOND_LEVEL_LINES = (1 << 20) / LINE_SIZE,
    THIRD_LEVEL_LINES = (4 << 20) / LINE_SIZE,

    /* Misses overlap if they are this close, and this few. */
    WINDOW_INSTRUCTIONS = 256,
    WINDOW_MISSES = 12,
    PREFETCHES_IN_FLIGHT = 24,
};

#endif
