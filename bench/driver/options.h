/* What the command line asks for. */
#ifndef BENCH_OPTIONS_H
#define BENCH_OPTIONS_H

#include <stdbool.h>

#include "common/catalog.h"
#include "driver/machine.h"
#include "driver/runtimes.h"

enum {
    MAX_THREAD_COUNTS = 64,
    MAX_ROUNDS = 1000,
};

/* Distinct numbers, in the order in which they were given. */
struct selection {
    int items[MAX_THREAD_COUNTS];
    int count;
};

struct options {
    struct selection workloads;
    struct selection threads;
    struct runtime_list runtimes;
    int baseline; /* the runtime that the table's ratios are taken against */
    int waiting_baseline;
    int duration_ms;
    int waiting_duration_ms;
    int warmup_ms;
    int rounds;
    int timeout_ms;
    enum placement placement;
    const char *csv_path;
    const char *json_path;
    const char *svg_directory;
    bool quiet;
    bool verbose;
};

extern const char *const workload_names[WORKLOAD_COUNT];
extern const enum group workload_groups[WORKLOAD_COUNT];
extern const char *const group_names[GROUP_COUNT];

/* Exits after --help, --list and --version, and dies on a bad option. */
void parse_options(struct options *options, int argc, char **argv, int cores);

#endif
