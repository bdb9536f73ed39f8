/* Decides what happens to each region, and keeps the score. */
#ifndef CPU_PLAN_H
#define CPU_PLAN_H

#include "cpu.h"

#include <stdbool.h>

/* Each setting may be NULL; see cpu.h. */
void plan_init(const char *regions, const char *seed, const char *log);

bool plan_has_regions_left(void);
struct cpu_event plan_next_region(void);
void plan_record(enum cpu_outcome outcome);

#endif
