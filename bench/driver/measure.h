#ifndef BENCH_MEASURE_H
#define BENCH_MEASURE_H

#include "driver/results.h"

/* Takes every sample, and shows progress on stderr. */
void measure(struct results *results);

#endif
