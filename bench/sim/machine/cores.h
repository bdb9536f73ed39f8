/* The virtual cores: coroutines, each with one thread and a clock of its own. */
#ifndef SIM_CORES_H
#define SIM_CORES_H

#include <stdbool.h>
#include <stddef.h>

#include "common/exchange.h"
#include "sim/machine/costs.h"
#include "sim/machine/hooks.h"

#define NEVER (INT64_C(1) << 55)

enum {
    /* The main thread only keeps time. It has an extra core, without caches. */
    MAIN_CORE = MAX_SIMULATED_CORES,
    STACK_SIZE = 1 << 20,
};

struct core {
    int number;
    picoseconds now;
    picoseconds hidden; /* of the coming instructions' time, spent already waiting for a store */
    picoseconds asleep; /* in all */
    int64_t instructions;
    int64_t budget; /* sim_budget, when the clock was last brought up to date */
    bool is_taking_line;
    const void *awaited; /* while it sleeps */
    picoseconds awaited_since;
    char *stack;
    void *stack_pointer;
    uint64_t tls[32];
    uintptr_t tags[FIRST_LEVEL_WAYS][FIRST_LEVEL_SETS];
};

extern struct core cores[MAX_SIMULATED_CORES + 1];
extern struct core *current;
extern int started_cores;

/* No core can affect another sooner than the lookahead, so each may be that far ahead. */
void init_cores(picoseconds lookahead, uint64_t seed);
/* Until then accesses are free and cores seldom give way, which makes the set-up quick. */
void end_set_up(void);
/* The function must not return. */
struct core *start_core(void (*function)(void));

/* The machine's code runs between these. The first brings the clock up to date; the second lets
 * other cores run if they are too far behind. */
void leave_guest(void);
void enter_guest(void);
/* The two halves of enter_guest. */
void catch_up_others(void);
void enter_guest_at_once(void);

/* Within a quarter of the cost, by a seeded generator. Exact costs would let cores fall into step.
 */
picoseconds about(picoseconds cost);

/* Returns when no other core is behind this one. */
void await_turn(void);

/* Returns whether it was woken before the deadline. */
bool sleep_on(const void *object, picoseconds deadline);
/* Wakes those that have slept longest. Returns how many. */
int wake_sleepers(const void *object, int most, picoseconds latency);

#endif
