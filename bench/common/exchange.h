/* What the driver and a worker tell each other, in a shared mapping that outlives a crash. */
#ifndef BENCH_EXCHANGE_H
#define BENCH_EXCHANGE_H

#include <limits.h>
#include <stdbool.h>
#include <stdint.h>

enum {
    EXCHANGE_FD = 3,
    MAX_THREADS = 4096,
    MAX_PHASES = 2,
    FAIRNESS_WINDOW_MS = 100,
    MAX_SIMULATED_CORES = 64,
    SIMULATED_STEPS_PER_US = 1000,
    MAX_HOT_LINES = 100,
};

/* A metric that does not apply to a sample is NaN. */
enum metric {
    THROUGHPUT,
    ABORT_RATE,
    LATENCY_P50,
    LATENCY_P99,
    LATENCY_P999,
    FAIRNESS,
    SCAN_RATE,
    PEAK_KIB,
    WORST_STALL,
    RATE_KEPT,
    SLEEPER_CPU,
    SWITCHES_PER_ITEM,
    CPU_PER_ITEM,
    TRANSFERS,
    METRIC_COUNT,
};

struct simulation_settings {
    int transfer_ns; /* 0 in a real run */
    int hot_lines;
};

struct job {
    int workload;
    int threads;
    int hardware_threads;
    int warmup_ms;
    int duration_ms;
    long steps_per_us; /* of compute() */
    uint64_t seed;
    struct simulation_settings simulation;
    int cpus[MAX_THREADS];
};

struct report {
    char runtime_path[PATH_MAX]; /* of the object that serves _ITM_beginTransaction */
    char runtime_version[128];
    char broken_invariant[128]; /* empty if it held */
    double metrics[METRIC_COUNT];
    char notes[MAX_HOT_LINES * 512]; /* on the hot lines */
    bool lacks_workload;
    bool finished;
};

struct exchange {
    struct job job;
    struct report report;
};

#endif
