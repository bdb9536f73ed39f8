#include "driver/summary.h"

#include <math.h>
#include <string.h>

#include "common/statistics.h"
#include "common/system.h"

static const struct {
    const char *runtime;
    const char *against;
} counterparts[] = {
    {"alt:auto", "stock:default"}, {"alt:auto", "mutex"},        {"alt:2pl", "mutex"},
    {"alt:2pl", "alt:ml_wt"},      {"alt:2pl", "stock:ml_wt"},   {"alt:tl2", "stock:ml_wt"},
    {"alt:ml_wt", "stock:ml_wt"},  {"alt:gl_wt", "stock:gl_wt"}, {"alt:gl", "stock:serialirr"},
};

static void keep_worst(struct worst_case *worst, double value, const struct cell *cell)
{
    if (!isnan(value) && (!worst->workload || value < worst->value))
        *worst = (struct worst_case){value, workload_names[cell->workload]};
}

static bool is_candidate(const struct runtime *runtime, int best)
{
    if (best == BEST_STOCK)
        return runtime->kind == RUNTIME_STOCK;
    return runtime->kind == RUNTIME_ALT && runtime->method;
}

static int count_candidates(const struct runtime_list *runtimes, int best)
{
    int count = 0;
    for (int i = 0; i < runtimes->count; i++)
        count += is_candidate(&runtimes->items[i], best);
    return count;
}

/* NULL if there is none. */
static const struct cell *opponent(const struct results *results, int threads, int workload,
                                   const struct comparison *comparison)
{
    if (comparison->against >= 0)
        return cell_at(results, threads, workload, comparison->against);
    if (comparison->against == ONE_THREAD)
        return cell_at(results, threads, workload, comparison->runtime)->one_thread;
    const struct cell *best = NULL;
    for (int i = 0; i < results->options->runtimes.count; i++) {
        const struct cell *cell = cell_at(results, threads, workload, i);
        if (is_candidate(cell->runtime, comparison->against) && cell->verdict.status == STATUS_OK &&
            (!best || cell_median(cell, THROUGHPUT) > cell_median(best, THROUGHPUT)))
            best = cell;
    }
    return best;
}

static struct ratios summarise(const struct results *results, int threads,
                               const struct comparison *comparison, int first_group, int end_group)
{
    struct ratios summary = {.worst.value = NAN};
    double ratios[WORKLOAD_COUNT];
    double log_sum = 0;
    for (int workload = 0; workload < results->options->workloads.count; workload++) {
        const struct cell *cell = cell_at(results, threads, workload, comparison->runtime);
        int group = (int)workload_groups[cell->workload];
        if (group < first_group || group >= end_group)
            continue;
        summary.chosen++;
        double ratio = paired_ratio(cell, opponent(results, threads, workload, comparison));
        if (isnan(ratio))
            continue;
        log_sum += log(ratio);
        ratios[summary.workloads++] = ratio;
        keep_worst(&summary.worst, ratio, cell);
    }
    summary.mean = summary.workloads ? exp(log_sum / summary.workloads) : NAN;
    summary.median = median(ratios, summary.workloads);
    return summary;
}

static struct comparison compare(const struct results *results, int threads, int runtime,
                                 int against)
{
    const struct runtime *runtimes = results->options->runtimes.items;
    struct comparison comparison = {
        .runtime = runtime,
        .against = against,
        .runtime_name = runtimes[runtime].name,
        .against_name = against == BEST_STOCK       ? "stock:best"
                        : against == BEST_NAMED_ALT ? "alt:best"
                        : against == ONE_THREAD     ? "1 thread"
                                                    : runtimes[against].name,
    };
    for (int group = 0; group < TIMED_GROUPS; group++)
        comparison.groups[group] = summarise(results, threads, &comparison, group, group + 1);
    comparison.overall = summarise(results, threads, &comparison, 0, TIMED_GROUPS);
    return comparison;
}

static bool was_run(const struct results *results, int threads, int runtime)
{
    for (int workload = 0; workload < results->options->workloads.count; workload++) {
        const struct cell *cell = cell_at(results, threads, workload, runtime);
        if (workload_groups[cell->workload] != WAITING && cell->verdict.status != STATUS_SKIPPED)
            return true;
    }
    return false;
}

static bool are_counterparts(const struct runtime *runtime, const struct runtime *against)
{
    for (int i = 0; i < COUNT_OF(counterparts); i++)
        if (strcmp(runtime->name, counterparts[i].runtime) == 0 &&
            strcmp(against->name, counterparts[i].against) == 0)
            return true;
    if (runtime->kind != RUNTIME_ALT || against->kind != RUNTIME_OTHER)
        return false;
    /* Another library, such as an older build, with the same method or the nearest to 2pl. */
    const char *ours = runtime->method ? runtime->method : "auto";
    const char *theirs = against->method ? against->method : "auto";
    return strcmp(ours, theirs) == 0 || (strcmp(ours, "2pl") == 0 && strcmp(theirs, "ml_wt") == 0);
}

int list_comparisons(const struct results *results, int threads,
                     struct comparison comparisons[MAX_COMPARISONS])
{
    const struct runtime_list *runtimes = &results->options->runtimes;
    int baseline = results->options->baseline;
    int count = 0;
    for (int i = 0; i < runtimes->count; i++)
        if (i != baseline && was_run(results, threads, i))
            comparisons[count++] = compare(results, threads, i, baseline);

    for (int i = 0; i < runtimes->count; i++)
        for (int other = 0; other < runtimes->count; other++)
            if (other != baseline && was_run(results, threads, i) &&
                are_counterparts(&runtimes->items[i], &runtimes->items[other]))
                comparisons[count++] = compare(results, threads, i, other);

    int automatic = find_runtime(runtimes, "alt:auto");
    if (automatic == NO_RUNTIME || !was_run(results, threads, automatic))
        return count;
    if (count_candidates(runtimes, BEST_STOCK) > 1)
        comparisons[count++] = compare(results, threads, automatic, BEST_STOCK);
    if (count_candidates(runtimes, BEST_NAMED_ALT) > 0)
        comparisons[count++] = compare(results, threads, automatic, BEST_NAMED_ALT);
    return count;
}

int list_gains(const struct results *results, int threads,
               struct comparison comparisons[MAX_COMPARISONS])
{
    int count = 0;
    for (int i = 0; i < results->options->runtimes.count; i++)
        if (cell_at(results, threads, 0, i)->one_thread && was_run(results, threads, i))
            comparisons[count++] = compare(results, threads, i, ONE_THREAD);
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
