/* The results for other programs: CSV and JSON, with the same names for the same figures. */
#include <math.h>
#include <stddef.h>
#include <string.h>

#include "common/system.h"
#include "driver/output.h"
#include "driver/summary.h"

enum {
    JSON_FORMAT_VERSION = 1
};

/* The figures of a cell are the medians of its metrics, and these. */
enum {
    SPREAD = METRIC_COUNT,
    RATIO,
    GAIN,
};

/* In CSV, the detail stands after the first ten. New figures go at the end. */
enum {
    FIGURES_BEFORE_DETAIL = 10
};

static const struct {
    int figure;
    const char *name;
} figures[] = {
    {THROUGHPUT, "tx_per_s"},
    {ABORT_RATE, "abort_rate"},
    {LATENCY_P50, "p50_ns"},
    {LATENCY_P99, "p99_ns"},
    {LATENCY_P999, "p999_ns"},
    {FAIRNESS, "fairness"},
    {SCAN_RATE, "scans_per_s"},
    {PEAK_KIB, "peak_kib"},
    {SPREAD, "spread"},
    {RATIO, "ratio"},
    {GAIN, "gain"},
    {WORST_STALL, "stall_ns"},
    {RATE_KEPT, "rate_kept"},
    {SLEEPER_CPU, "sleeper_cpu"},
    {SWITCHES_PER_ITEM, "switches_per_item"},
    {CPU_PER_ITEM, "cpu_per_item_ns"},
    {TRANSFERS, "simulated_moves_per_tx"},
};

static double figure_of(const struct cell *cell, int figure)
{
    if (figure == SPREAD)
        return cell_spread(cell);
    if (figure == RATIO || figure == GAIN)
        return paired_ratio(cell, figure == RATIO ? cell->baseline : cell->one_thread);
    return cell_median(cell, (enum metric)figure);
}

static void put_number(FILE *file, double value, const char *missing)
{
    if (isfinite(value))
        fprintf(file, value < 1e5 ? "%.6g" : "%.0f", value);
    else
        fputs(missing, file);
}

static void put_csv_text(FILE *file, const char *text)
{
    bool quoted = strpbrk(text, ",\"\r\n");
    fputs(quoted ? "\"" : "", file);
    for (; *text; text++) {
        if (*text == '"')
            fputc('"', file);
        fputc(*text, file);
    }
    fputs(quoted ? "\"" : "", file);
}

static void put_csv_row(FILE *file, const struct cell *cell)
{
    fprintf(file, "%s,%d,", workload_names[cell->workload], cell->threads);
    put_csv_text(file, cell->runtime->name);
    fprintf(file, ",%s,", status_names[cell->verdict.status]);
    for (int i = 0; i < COUNT_OF(figures); i++) {
        if (i == FIGURES_BEFORE_DETAIL) {
            put_csv_text(file, cell->verdict.detail ? cell->verdict.detail : "");
            fprintf(file, ",%s,", group_names[workload_groups[cell->workload]]);
        }
        put_number(file, figure_of(cell, figures[i].figure), "");
        fputc(i + 1 < COUNT_OF(figures) ? ',' : '\n', file);
    }
}

void write_csv(FILE *file, const struct results *results)
{
    fputs("workload,threads,runtime,status", file);
    for (int i = 0; i < COUNT_OF(figures); i++)
        fprintf(file, "%s,%s", i == FIGURES_BEFORE_DETAIL ? ",detail,group" : "", figures[i].name);
    fputc('\n', file);
    for (int i = 0; i < results->cell_count; i++)
        put_csv_row(file, &results->cells[i]);
}

/* Writes a member that is not the first of its object. */
static void put_json_text(FILE *file, const char *key, const char *text)
{
    fprintf(file, ", \"%s\": %s", key, text ? "\"" : "null");
    if (!text)
        return;
    while (*text) {
        int length = printable_length(text);
        if (length == 0 || *text == '"' || *text == '\\')
            fprintf(file, "\\u%04x", (unsigned char)*text);
        else
            fprintf(file, "%.*s", length, text);
        text += length ? length : 1;
    }
    fputc('"', file);
}

static void put_json_number(FILE *file, const char *key, double value)
{
    fprintf(file, ", \"%s\": ", key);
    put_number(file, value, "null");
}

static void start_json_row(FILE *file, int *rows, int threads, const char *runtime)
{
    fprintf(file, "%s\n    {\"threads\": %d", (*rows)++ ? "," : "", threads);
    put_json_text(file, "runtime", runtime);
}

static void put_json_setting(FILE *file, const struct results *results)
{
    const struct options *options = results->options;
    fprintf(file, "  \"machine\": {\"cores\": %d", results->machine->cores);
    put_json_number(file, "hardware_threads", results->machine->hardware_threads);
    put_json_text(file, "model", results->machine->model);
    fprintf(file, ", \"simulated\": %s", is_simulated(options) ? "true" : "false");
    fprintf(file, "},\n  \"settings\": {\"rounds\": %d", options->rounds);
    put_json_number(file, "duration_ms", options->duration_ms);
    put_json_number(file, "warmup_ms", options->warmup_ms);
    put_json_number(file, "steps_per_us", (double)results->steps_per_us);
    put_json_text(file, "placement", placement_names[options->placement]);
    put_json_text(file, "baseline", options->runtimes.items[options->baseline].name);
    put_json_number(file, "waiting_duration_ms", options->waiting_duration_ms);
    put_json_text(file, "waiting_baseline",
                  options->runtimes.items[options->waiting_baseline].name);
    fputs("},\n", file);
}

static void put_json_figures(FILE *file, const struct cell *cell, int first, int end)
{
    for (int i = first; i < end; i++)
        put_json_number(file, figures[i].name, figure_of(cell, figures[i].figure));
}

static void put_json_cells(FILE *file, const struct results *results)
{
    for (int rows = 0; rows < results->cell_count;) {
        const struct cell *cell = &results->cells[rows];
        ptrdiff_t runtime = cell->runtime - results->options->runtimes.items;
        start_json_row(file, &rows, cell->threads, cell->runtime->name);
        put_json_text(file, "workload", workload_names[cell->workload]);
        put_json_text(file, "status", status_names[cell->verdict.status]);
        put_json_text(file, "detail", cell->verdict.detail);
        put_json_text(file, "library", results->loaded[runtime].path);
        put_json_text(file, "version", results->loaded[runtime].version);
        put_json_figures(file, cell, 0, FIGURES_BEFORE_DETAIL);
        fputs(", \"samples\": [", file);
        for (int round = 0; round < cell->rounds && cell->verdict.status == STATUS_OK; round++) {
            fputs(round ? ", " : "", file);
            put_number(file, cell->samples[round][THROUGHPUT], "null");
        }
        fputc(']', file);
        put_json_text(file, "group", group_names[workload_groups[cell->workload]]);
        put_json_figures(file, cell, FIGURES_BEFORE_DETAIL, COUNT_OF(figures));
        fputc('}', file);
    }
}

static void put_json_worst_case(FILE *file, struct worst_case worst)
{
    put_json_number(file, "worst", worst.value);
    put_json_text(file, "worst_workload", worst.workload);
}

static void put_json_ratios(FILE *file, const struct ratios *ratios)
{
    put_json_number(file, "mean", ratios->mean);
    put_json_number(file, "workloads", ratios->workloads);
    put_json_worst_case(file, ratios->worst);
    put_json_number(file, "median", ratios->median);
}

static void put_json_groups(FILE *file, const struct comparison *comparison)
{
    fputs(", \"groups\": [", file);
    for (int group = 0, written = 0; group < TIMED_GROUPS; group++) {
        if (comparison->groups[group].chosen == 0)
            continue;
        fprintf(file, "%s{\"group\": \"%s\"", written++ ? ", " : "", group_names[group]);
        put_json_ratios(file, &comparison->groups[group]);
        fputc('}', file);
    }
    fputc(']', file);
}

static void put_json_comparisons(FILE *file, const struct results *results, comparison_lister *list)
{
    const struct selection *threads = &results->options->threads;
    int rows = 0;
    for (int t = 0; t < threads->count; t++) {
        struct comparison comparisons[MAX_COMPARISONS];
        int count = list(results, t, comparisons);
        for (int i = 0; i < count; i++) {
            start_json_row(file, &rows, threads->items[t], comparisons[i].runtime_name);
            put_json_text(file, "against", comparisons[i].against_name);
            put_json_ratios(file, &comparisons[i].overall);
            put_json_groups(file, &comparisons[i]);
            fputc('}', file);
        }
    }
}

static void put_json_fairness(FILE *file, const struct results *results)
{
    const struct options *options = results->options;
    int rows = 0;
    for (int t = 0; t < options->threads.count; t++) {
        for (int i = 0; i < options->runtimes.count; i++) {
            start_json_row(file, &rows, options->threads.items[t], options->runtimes.items[i].name);
            put_json_worst_case(file, worst_fairness(results, t, i));
            fputc('}', file);
        }
    }
}

void write_json(FILE *file, const struct results *results)
{
    fprintf(file, "{\n  \"format\": %d,\n", JSON_FORMAT_VERSION);
    put_json_setting(file, results);
    fputs("  \"results\": [", file);
    put_json_cells(file, results);
    fputs("\n  ],\n  \"comparisons\": [", file);
    put_json_comparisons(file, results, list_comparisons);
    fputs("\n  ],\n  \"fairness\": [", file);
    put_json_fairness(file, results);
    fputs("\n  ],\n  \"gains\": [", file);
    put_json_comparisons(file, results, list_gains);
    fputs("\n  ]\n}\n", file);
}
