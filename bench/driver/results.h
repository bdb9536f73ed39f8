/* Every sample of a run, and the statistics of one cell. */
#ifndef BENCH_RESULTS_H
#define BENCH_RESULTS_H

#include "driver/options.h"
#include "driver/verdict.h"

/* One workload on one runtime with one number of threads. */
struct cell {
    int threads;
    int workload;
    const struct runtime *runtime;
    const struct cell *baseline;
    const struct cell *one_thread; /* NULL unless this has more, and one was asked for too */
    struct verdict verdict;        /* one failed sample fails the cell */
    const char *notes;             /* on the hot lines of the last simulated round, or NULL */
    int rounds;
    double (*samples)[METRIC_COUNT];
};

struct results {
    const struct options *options;
    const struct machine *machine;
    long steps_per_us;
    struct cell *cells; /* by thread count, then workload, then runtime */
    int cell_count;
    struct {
        const char *path;
        const char *version;
    } loaded[MAX_RUNTIMES]; /* as the workers saw it */
};

void create_results(struct results *results, const struct options *options,
                    const struct machine *machine);

/* Takes positions in the options' lists. */
struct cell *cell_at(const struct results *results, int threads, int workload, int runtime);

bool cell_failed(const struct cell *cell);

/* All of these give NaN where there is nothing to report. */
double cell_median(const struct cell *cell, enum metric metric);
/* Half the range of the throughput, as a fraction of its median. */
double cell_spread(const struct cell *cell);
/* The median of the throughput ratios of the samples taken in the same round. Takes NULL. */
double paired_ratio(const struct cell *cell, const struct cell *against);

#endif
