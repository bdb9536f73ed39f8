#include "driver/summary.h"

#include <math.h>

#include "common/system.h"

static const struct {
    const char *runtime;
    const char *against;
} counterparts[] = {
    {"alt:auto", "stock:default"}, {"alt:tl2", "stock:ml_wt"},    {"alt:ml_wt", "stock:ml_wt"},
    {"alt:gl_wt", "stock:gl_wt"},  {"alt:gl", "stock:serialirr"},
};

static void keep_worst(struct worst_case *worst, double value, const struct cell *cell)
{
    if (!isnan(value) && (!worst->workload || value < worst->value))
        *worst = (struct worst_case){value, workload_names[cell->workload]};
}

/* NULL if every stock method failed. */
static const struct cell *best_stock_cell(const struct results *results, int threads, int workload)
{
    const struct cell *best = NULL;
    for (int i = 0; i < results->options->runtimes.count; i++) {
        const struct cell *cell = cell_at(results, threads, workload, i);
        if (cell->runtime->kind == RUNTIME_STOCK && !cell_failed(cell) &&
            (!best || cell_median(cell, THROUGHPUT) > cell_median(best, THROUGHPUT)))
            best = cell;
    }
    return best;
}

struct comparison compare_runtimes(const struct results *results, int threads, int runtime,
                                   int against)
{
    const struct runtime *runtimes = results->options->runtimes.items;
    struct comparison comparison = {
        .runtime = runtimes[runtime].name,
        .against = against == BEST_STOCK ? "stock:best" : runtimes[against].name,
        .worst.value = NAN,
    };
    double log_sum = 0;
    for (int workload = 0; workload < results->options->workloads.count; workload++) {
        const struct cell *cell = cell_at(results, threads, workload, runtime);
        const struct cell *other = against == BEST_STOCK
                                       ? best_stock_cell(results, threads, workload)
                                       : cell_at(results, threads, workload, against);
        double ratio = other ? paired_ratio(cell, other) : NAN;
        if (isnan(ratio))
            continue;
        log_sum += log(ratio);
        comparison.workloads++;
        keep_worst(&comparison.worst, ratio, cell);
    }
    comparison.mean = comparison.workloads ? exp(log_sum / comparison.workloads) : NAN;
    return comparison;
}

static int count_stock_methods(const struct runtime_list *runtimes)
{
    int count = 0;
    for (int i = 0; i < runtimes->count; i++)
        count += runtimes->items[i].kind == RUNTIME_STOCK;
    return count;
}

int list_comparisons(const struct results *results, int threads,
                     struct comparison comparisons[MAX_COMPARISONS])
{
    const struct runtime_list *runtimes = &results->options->runtimes;
    int baseline = results->options->baseline;
    int count = 0;
    for (int i = 0; i < runtimes->count; i++)
        if (i != baseline && cell_at(results, threads, 0, i)->verdict.status != STATUS_SKIPPED)
            comparisons[count++] = compare_runtimes(results, threads, i, baseline);

    for (int i = 0; i < COUNT_OF(counterparts); i++) {
        int runtime = find_runtime(runtimes, counterparts[i].runtime);
        int against = find_runtime(runtimes, counterparts[i].against);
        if (runtime != NO_RUNTIME && against != NO_RUNTIME && against != baseline)
            comparisons[count++] = compare_runtimes(results, threads, runtime, against);
    }

    int automatic = find_runtime(runtimes, "alt:auto");
    if (automatic != NO_RUNTIME && count_stock_methods(runtimes) > 1)
        comparisons[count++] = compare_runtimes(results, threads, automatic, BEST_STOCK);
    return count;
}

struct worst_case worst_fairness(const struct results *results, int threads, int runtime)
{
    struct worst_case worst = {.value = NAN};
    for (int workload = 0; workload < results->options->workloads.count; workload++) {
        const struct cell *cell = cell_at(results, threads, workload, runtime);
        keep_worst(&worst, cell_median(cell, FAIRNESS), cell);
    }
    return worst;
}
