/* Figures over the timed workloads, for one position in the list of thread counts. */
#ifndef BENCH_SUMMARY_H
#define BENCH_SUMMARY_H

#include "driver/results.h"

enum {
    /* These stand for the method that is fastest on each workload. auto is not among ours. */
    BEST_STOCK = -2,
    BEST_NAMED_ALT = -3,
    /* Stands for the runtime itself, with one thread. */
    ONE_THREAD = -4,
    MAX_COMPARISONS = 4 * MAX_RUNTIMES,
};

struct worst_case {
    double value;
    const char *workload; /* NULL if no workload has a value */
};

/* Of the paired ratios of some workloads. */
struct ratios {
    double mean; /* geometric */
    double median;
    struct worst_case worst;
    int workloads; /* those on which both sides worked; the others are left out */
    int chosen;
};

struct comparison {
    int runtime;
    int against;
    const char *runtime_name;
    const char *against_name;
    struct ratios groups[TIMED_GROUPS];
    struct ratios overall;
};

/* Each returns how many it has listed. */
typedef int comparison_lister(const struct results *results, int threads,
                              struct comparison comparisons[MAX_COMPARISONS]);
/* Each runtime against the baseline, then like against like. */
comparison_lister list_comparisons;
/* Each runtime against itself with one thread. */
comparison_lister list_gains;

struct worst_case worst_fairness(const struct results *results, int threads, int runtime);

#endif
