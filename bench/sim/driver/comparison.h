/* Checks the simulation against the real machine. */
#ifndef SIM_COMPARISON_H
#define SIM_COMPARISON_H

#include "driver/options.h"

/* Runs each workload for real and then simulated, at one and two cores, and prints the errors. */
void compare_with_reality(const struct options *simulated, const struct machine *machine);

#endif
