/* The processors that this process may use, and which thread goes on which. */
#ifndef BENCH_MACHINE_H
#define BENCH_MACHINE_H

#include <hwloc.h>

enum placement {
    PLACE_COMPACT,
    PLACE_SCATTER,
    PLACE_NONE,
    PLACEMENT_COUNT,
};

extern const char *const placement_names[PLACEMENT_COUNT];

struct machine {
    hwloc_topology_t topology;
    const char *model;
    int cores;
    int hardware_threads;
};

void discover_machine(struct machine *machine);

/* Gives each thread a CPU number or ANY_CPU. Threads beyond the machine's size wrap around. */
void place_threads(const struct machine *machine, enum placement placement, int threads, int *cpus);

#endif
