/* The results for other programs: CSV and JSON, with the same names for the same figures. */
#include <math.h>
#include <stddef.h>
#include <string.h>

#include "driver/output.h"
#include "driver/summary.h"

enum {
    JSON_FORMAT_VERSION = 1
};

/* The figures of a cell are the medians of its metrics, and these. */
enum {
    SPREAD = METRIC_COUNT,
    RATIO,
    FIGURE_COUNT,
};

static const char *const figure_names[FIGURE_COUNT] = {
    [THROUGHPUT] = "tx_per_s",   [ABORT_RATE] = "abort_rate", [LATENCY_P50] = "p50_ns",
    [LATENCY_P99] = "p99_ns",    [LATENCY_P999] = "p999_ns",  [FAIRNESS] = "fairness",
    [SCAN_RATE] = "scans_per_s", [PEAK_KIB] = "peak_kib",     [SPREAD] = "spread",
    [RATIO] = "ratio",
};

static double figure_of(const struct cell *cell, int figure)
{
    if (figure == SPREAD)
        return cell_spread(cell);
    if (figure == RATIO)
        return paired_ratio(cell, cell->baseline);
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

void write_csv(FILE *file, const struct results *results)
{
    fputs("workload,threads,runtime,status", file);
    for (int figure = 0; figure < FIGURE_COUNT; figure++)
        fprintf(file, ",%s", figure_names[figure]);
    fputs(",detail\n", file);

    for (int i = 0; i < results->cell_count; i++) {
        const struct cell *cell = &results->cells[i];
        fprintf(file, "%s,%d,", workload_names[cell->workload], cell->threads);
        put_csv_text(file, cell->runtime->name);
        fprintf(file, ",%s,", status_names[cell->verdict.status]);
        for (int figure = 0; figure < FIGURE_COUNT; figure++) {
            put_number(file, figure_of(cell, figure), "");
            fputc(',', file);
        }
        put_csv_text(file, cell->verdict.detail ? cell->verdict.detail : "");
        fputc('\n', file);
    }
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
    fprintf(file, "},\n  \"settings\": {\"rounds\": %d", options->rounds);
    put_json_number(file, "duration_ms", options->duration_ms);
    put_json_number(file, "warmup_ms", options->warmup_ms);
    put_json_number(file, "steps_per_us", (double)results->steps_per_us);
    put_json_text(file, "placement", placement_names[options->placement]);
    put_json_text(file, "baseline", options->runtimes.items[options->baseline].name);
    fputs("},\n", file);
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
        for (int figure = 0; figure < FIGURE_COUNT; figure++)
            put_json_number(file, figure_names[figure], figure_of(cell, figure));
        fputs(", \"samples\": [", file);
        for (int round = 0; round < cell->rounds && cell->verdict.status == STATUS_OK; round++) {
            fputs(round ? ", " : "", file);
            put_number(file, cell->samples[round][THROUGHPUT], "null");
        }
        fputs("]}", file);
    }
}

static void put_json_worst_case(FILE *file, struct worst_case worst)
{
    put_json_number(file, "worst", worst.value);
    put_json_text(file, "worst_workload", worst.workload);
    fputc('}', file);
}

static void put_json_comparisons(FILE *file, const struct results *results)
{
    const struct selection *threads = &results->options->threads;
    int rows = 0;
    for (int t = 0; t < threads->count; t++) {
        struct comparison comparisons[MAX_COMPARISONS];
        int count = list_comparisons(results, t, comparisons);
        for (int i = 0; i < count; i++) {
            start_json_row(file, &rows, threads->items[t], comparisons[i].runtime);
            put_json_text(file, "against", comparisons[i].against);
            put_json_number(file, "mean", comparisons[i].mean);
            put_json_number(file, "workloads", comparisons[i].workloads);
            put_json_worst_case(file, comparisons[i].worst);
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
    put_json_comparisons(file, results);
    fputs("\n  ],\n  \"fairness\": [", file);
    put_json_fairness(file, results);
    fputs("\n  ]\n}\n", file);
}
