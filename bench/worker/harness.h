/*
 * Runs a workload's threads through a series of epochs: the warm-up, the timed windows, then the
 * probed pass. The main thread only keeps time.
 */
#ifndef BENCH_HARNESS_H
#define BENCH_HARNESS_H

#include <pthread.h>

#include "worker/workload.h"

enum {
    FIRST_WINDOW = 1
};

struct epoch_counts {
    long transactions;
    long scans;
};

struct runner {
    pthread_t handle;
    struct run *run;
    struct thread state;
    struct epoch_counts *counts; /* by epoch */
    struct probe probe;
    char padding[128];
};

struct run {
    const struct job *job;
    const struct workload *workload;
    int phases; /* epoch e runs phase e % phases */
    int window_ms;
    int first_probed_epoch;
    int epochs;
    double *seconds; /* by epoch, as measured */
    struct runner *runners;
    pthread_barrier_t start;
};

void run_workload(struct run *run, const struct workload *workload, const struct job *job);

#endif
