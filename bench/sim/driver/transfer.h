/* Measures how long a cache line takes to change sides on the real machine. */
#ifndef SIM_TRANSFER_H
#define SIM_TRANSFER_H

#include "driver/machine.h"

/* Between the two CPUs that two scattered threads get. */
double measure_transfer_ns(const struct machine *machine);

#endif
