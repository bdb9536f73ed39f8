/* Figures over all the workloads, for one position in the list of thread counts. */
#ifndef BENCH_SUMMARY_H
#define BENCH_SUMMARY_H

#include "driver/results.h"

enum {
    /* Stands for the stock method that is fastest on each workload. */
    BEST_STOCK = -2,
    MAX_COMPARISONS = MAX_RUNTIMES + 8,
};

struct worst_case {
    double value;
    const char *workload; /* NULL if no workload has a value */
};

struct comparison {
    const char *runtime;
    const char *against;
    double mean; /* geometric, of the paired ratios */
    struct worst_case worst;
    int workloads; /* those on which both sides worked; the others are left out */
};

struct comparison compare_runtimes(const struct results *results, int threads, int runtime,
                                   int against);

/* Each runtime against the baseline, then like against like. Returns how many there are. */
int list_comparisons(const struct results *results, int threads,
                     struct comparison comparisons[MAX_COMPARISONS]);

struct worst_case worst_fairness(const struct results *results, int threads, int runtime);

#endif
