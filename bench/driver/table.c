/* The results for a terminal. */
#include <math.h>
#include <string.h>

#include "driver/output.h"
#include "driver/summary.h"

static int runtime_column_width(const struct runtime_list *runtimes)
{
    size_t width = strlen("stock:best");
    for (int i = 0; i < runtimes->count; i++)
        if (strlen(runtimes->items[i].name) > width)
            width = strlen(runtimes->items[i].name);
    return (int)width;
}

static void put_value(FILE *file, int width, int decimals, double value, const char *unit)
{
    if (isnan(value))
        fprintf(file, " %*s", width, "-");
    else
        fprintf(file, " %*.*f%s", width - (int)strlen(unit), decimals, value, unit);
}

static void put_latency(FILE *file, double ns)
{
    if (ns >= 1e6)
        put_value(file, 7, 1, ns / 1e6, "ms");
    else if (ns >= 1e3)
        put_value(file, 7, 1, ns / 1e3, "us");
    else
        put_value(file, 7, 0, ns, "ns");
}

static void put_metrics(FILE *file, const struct cell *cell)
{
    put_value(file, 8, 3, cell_median(cell, THROUGHPUT) / 1e6, "");
    put_value(file, 6, 0, 100 * cell_spread(cell), "%");
    put_value(file, 8, 2, paired_ratio(cell, cell->baseline), "x");
    put_value(file, 6, 1, 100 * cell_median(cell, ABORT_RATE), "%");
    put_latency(file, cell_median(cell, LATENCY_P50));
    put_latency(file, cell_median(cell, LATENCY_P99));
    put_latency(file, cell_median(cell, LATENCY_P999));
    put_value(file, 5, 2, cell_median(cell, FAIRNESS), "");
    put_value(file, 5, 1, cell_median(cell, PEAK_KIB) / 1024, "");
    if (!isnan(cell_median(cell, SCAN_RATE)))
        fprintf(file, "  %.0f scans/s", cell_median(cell, SCAN_RATE));
}

static void put_workload(FILE *file, const struct results *results, int threads, int workload)
{
    const struct runtime_list *runtimes = &results->options->runtimes;
    const char *label = workload_names[results->options->workloads.items[workload]];
    for (int runtime = 0; runtime < runtimes->count; runtime++) {
        const struct cell *cell = cell_at(results, threads, workload, runtime);
        if (cell->verdict.status == STATUS_SKIPPED && !cell->verdict.detail)
            continue;
        fprintf(file, "%-15s %-*s", label, runtime_column_width(runtimes), cell->runtime->name);
        if (cell->verdict.status != STATUS_OK)
            fprintf(file, " %s (%s)", status_names[cell->verdict.status], cell->verdict.detail);
        else
            put_metrics(file, cell);
        fputc('\n', file);
        label = "";
    }
}

static void put_heading(FILE *file, const char *title, int threads)
{
    fprintf(file, "\n%s at %d thread%s\n", title, threads, threads == 1 ? "" : "s");
}

static void put_cells(FILE *file, const struct results *results, int threads)
{
    const struct options *options = results->options;
    put_heading(file, "Workloads", options->threads.items[threads]);
    fprintf(file, "%-15s %-*s %8s %6s %8s %6s %7s %7s %7s %5s %5s\n", "workload",
            runtime_column_width(&options->runtimes), "runtime", "Mtx/s", "+/-", "ratio", "aborts",
            "p50", "p99", "p99.9", "fair", "MiB");
    for (int workload = 0; workload < options->workloads.count; workload++)
        put_workload(file, results, threads, workload);
}

static void put_comparison(FILE *file, const struct options *options,
                           const struct comparison *comparison)
{
    int width = runtime_column_width(&options->runtimes);
    fprintf(file, "  %-*s / %-*s", width, comparison->runtime, width, comparison->against);
    if (comparison->workloads == 0) {
        fputs(" no workload ran on both\n", file);
        return;
    }
    fprintf(file, " mean %6.2fx over %d of %d, worst %5.2fx (%s)\n", comparison->mean,
            comparison->workloads, options->workloads.count, comparison->worst.value,
            comparison->worst.workload);
}

static void put_summary(FILE *file, const struct results *results, int threads)
{
    const struct options *options = results->options;
    put_heading(file, "Summary", options->threads.items[threads]);
    struct comparison comparisons[MAX_COMPARISONS];
    int count = list_comparisons(results, threads, comparisons);
    for (int i = 0; i < count; i++)
        put_comparison(file, options, &comparisons[i]);
    for (int i = 0; i < options->runtimes.count; i++) {
        struct worst_case fairness = worst_fairness(results, threads, i);
        if (fairness.workload)
            fprintf(file, "  %-*s worst fairness %.2f (%s)\n",
                    runtime_column_width(&options->runtimes), options->runtimes.items[i].name,
                    fairness.value, fairness.workload);
    }
}

static void put_setting(FILE *file, const struct results *results)
{
    const struct options *options = results->options;
    fprintf(file, "%s; cores: %d; hardware threads: %d; placement: %s; rounds: %d of %d ms\n",
            results->machine->model, results->machine->cores, results->machine->hardware_threads,
            placement_names[options->placement], options->rounds, options->duration_ms);
    const char *previous = "";
    for (int i = 0; i < options->runtimes.count; i++) {
        const char *path = results->loaded[i].path;
        if (path && strcmp(path, previous) != 0) {
            fprintf(file, "Loaded %s (%s)\n", path, results->loaded[i].version);
            previous = path;
        }
    }
    fprintf(file, "Ratios are against %s. Means are geometric, and leave out failed workloads.\n",
            options->runtimes.items[options->baseline].name);
}

void write_table(FILE *file, const struct results *results)
{
    const struct options *options = results->options;
    put_setting(file, results);
    for (int threads = 0; threads < options->threads.count; threads++)
        put_cells(file, results, threads);
    if (options->runtimes.count > 1)
        for (int threads = 0; threads < options->threads.count; threads++)
            put_summary(file, results, threads);
}
