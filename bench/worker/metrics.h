/* Turns what the threads recorded into metrics. */
#ifndef BENCH_METRICS_H
#define BENCH_METRICS_H

#include "worker/harness.h"

/* Both leave alone the metrics that do not apply. */
void compute_metrics(const struct run *run, double metrics[METRIC_COUNT]);
void compute_latencies(const struct probe *probe, double metrics[METRIC_COUNT]);

#endif
