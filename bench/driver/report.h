/* A whole run, from the options to the output files. */
#ifndef BENCH_REPORT_H
#define BENCH_REPORT_H

#include "driver/options.h"

/* Returns the exit status. */
int measure_and_report(const struct options *options, const struct machine *machine);

#endif
