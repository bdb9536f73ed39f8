/* The caches of the virtual cores, and the time that an access takes in them. */
#ifndef SIM_CACHES_H
#define SIM_CACHES_H

#include <stdbool.h>
#include <stddef.h>

#include "sim/machine/costs.h"

void init_caches(picoseconds transfer);

/* For the machine's own code: charges the current core for every line of a block. */
void touch_block(const void *start, size_t size, bool writes, uintptr_t code);
/* Nothing that the current core does next overlaps with what it has done. */
void drain_misses(void);

#endif
