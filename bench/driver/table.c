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

static void put_throughput(FILE *file, const struct cell *cell)
{
    put_value(file, 8, 3, cell_median(cell, THROUGHPUT) / 1e6, "");
    put_value(file, 6, 0, 100 * cell_spread(cell), "%");
    put_value(file, 8, 2, paired_ratio(cell, cell->baseline), "x");
}

static void put_waiting_metrics(FILE *file, const struct cell *cell)
{
    put_throughput(file, cell);
    put_latency(file, cell_median(cell, LATENCY_P50));
    put_latency(file, cell_median(cell, LATENCY_P99));
    put_latency(file, cell_median(cell, WORST_STALL));
    put_value(file, 6, 2, cell_median(cell, RATE_KEPT), "x");
    put_value(file, 8, 1, 100 * cell_median(cell, SLEEPER_CPU), "%");
    put_value(file, 8, 2, cell_median(cell, SWITCHES_PER_ITEM), "");
    put_latency(file, cell_median(cell, CPU_PER_ITEM));
}

static void put_metrics(FILE *file, const struct cell *cell)
{
    put_throughput(file, cell);
    put_value(file, 6, 2, paired_ratio(cell, cell->one_thread), "x");
    put_value(file, 6, 1, 100 * cell_median(cell, ABORT_RATE), "%");
    put_latency(file, cell_median(cell, LATENCY_P50));
    put_latency(file, cell_median(cell, LATENCY_P99));
    put_latency(file, cell_median(cell, LATENCY_P999));
    put_value(file, 5, 2, cell_median(cell, FAIRNESS), "");
    if (isnan(cell_median(cell, TRANSFERS)))
        put_value(file, 5, 1, cell_median(cell, PEAK_KIB) / 1024, "");
    else
        put_value(file, 5, 2, cell_median(cell, TRANSFERS), "");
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
        else if (workload_groups[cell->workload] == WAITING)
            put_waiting_metrics(file, cell);
        else
            put_metrics(file, cell);
        fputc('\n', file);
        label = "";
    }
}

static void put_heading(FILE *file, const struct options *options, const char *title, int threads)
{
    fprintf(file, "\n%s at %d thread%s%s\n", title, threads, threads == 1 ? "" : "s",
            is_simulated(options) ? " (simulated)" : "");
}

static void put_column_names(FILE *file, const struct options *options, bool waiting)
{
    fprintf(file, "%-15s %-*s %8s %6s %8s", "workload", runtime_column_width(&options->runtimes),
            "runtime", waiting ? "M/s" : "Mtx/s", "+/-", "ratio");
    if (waiting)
        fprintf(file, " %7s %7s %7s %6s %8s %8s %7s\n", "p50", "p99", "stall", "kept", "sleepers",
                "switches", "CPU");
    else
        fprintf(file, " %6s %6s %7s %7s %7s %5s %5s\n", "gain", "aborts", "p50", "p99", "p99.9",
                "fair", is_simulated(options) ? "moves" : "MiB");
}

static void put_cells(FILE *file, const struct results *results, int threads, bool waiting)
{
    const struct options *options = results->options;
    for (int workload = 0, shown = 0; workload < options->workloads.count; workload++) {
        if ((workload_groups[options->workloads.items[workload]] == WAITING) != waiting)
            continue;
        if (shown++ == 0) {
            put_heading(file, options, waiting ? "Waiting" : "Workloads",
                        options->threads.items[threads]);
            put_column_names(file, options, waiting);
        }
        put_workload(file, results, threads, workload);
    }
}

static void put_ratios(FILE *file, const struct options *options,
                       const struct comparison *comparison, const struct ratios *ratios)
{
    int width = runtime_column_width(&options->runtimes);
    fprintf(file, "  %-*s / %-*s", width, comparison->runtime_name, width,
            comparison->against_name);
    if (ratios->workloads == 0) {
        fputs(" no workload ran on both\n", file);
        return;
    }
    fprintf(file, " mean %6.2fx, median %6.2fx over %d of %d, worst %5.2fx (%s)\n", ratios->mean,
            ratios->median, ratios->workloads, ratios->chosen, ratios->worst.value,
            ratios->worst.workload);
}

static void put_summary(FILE *file, const struct results *results, int threads)
{
    const struct options *options = results->options;
    struct comparison comparisons[2 * MAX_COMPARISONS];
    int count = list_comparisons(results, threads, comparisons);
    count += list_gains(results, threads, comparisons + count);
    if (count == 0)
        return;
    put_heading(file, options, "Summary", options->threads.items[threads]);
    int groups = 0;
    for (int group = 0; group < TIMED_GROUPS; group++) {
        if (comparisons[0].groups[group].chosen == 0)
            continue;
        groups++;
        fprintf(file, " %s:\n", group_names[group]);
        for (int i = 0; i < count; i++)
            put_ratios(file, options, &comparisons[i], &comparisons[i].groups[group]);
    }
    if (groups > 1) {
        fputs(" together:\n", file);
        for (int i = 0; i < count; i++)
            put_ratios(file, options, &comparisons[i], &comparisons[i].overall);
    }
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
    for (int i = 0; i < options->workloads.count; i++) {
        if (workload_groups[options->workloads.items[i]] == WAITING) {
            fprintf(file, "Waiting workloads run unpinned for %d ms, with ratios against %s.\n",
                    options->waiting_duration_ms,
                    options->runtimes.items[options->waiting_baseline].name);
            break;
        }
    }
}

static void put_notes(FILE *file, const struct results *results)
{
    for (int i = 0; i < results->cell_count; i++) {
        const struct cell *cell = &results->cells[i];
        if (!cell->notes || cell->threads == 1)
            continue;
        char title[128];
        snprintf(title, sizeof title, "Lines of %s on %s", workload_names[cell->workload],
                 cell->runtime->name);
        put_heading(file, results->options, title, cell->threads);
        fputs(cell->notes, file);
    }
}

void write_table(FILE *file, const struct results *results)
{
    const struct options *options = results->options;
    put_setting(file, results);
    for (int threads = 0; threads < options->threads.count; threads++)
        put_cells(file, results, threads, false);
    for (int threads = 0; threads < options->threads.count; threads++)
        put_cells(file, results, threads, true);
    for (int threads = 0; threads < options->threads.count; threads++)
        put_summary(file, results, threads);
    put_notes(file, results);
}
