/* Counts the lines that change sides, by data and by code, and names the busiest. */
#ifndef SIM_TRAFFIC_H
#define SIM_TRAFFIC_H

#include <stdbool.h>
#include <stdio.h>

#include "sim/machine/costs.h"

void init_traffic(void);
void record_transfer(uintptr_t address, uintptr_t code, bool writes, picoseconds stall);
long total_transfers(void);

/* Runs nm and addr2line. `time` is the sum of all the cores' time. */
void describe_traffic(FILE *file, int rows, long transactions, picoseconds time);

#endif
