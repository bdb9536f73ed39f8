#ifndef BENCH_METRICS_H
#define BENCH_METRICS_H

#include "worker/harness.h"

/* Fills in every metric of a finished run but the peak memory, which the driver takes. */
void compute_metrics(const struct run *run, double metrics[METRIC_COUNT]);

#endif
