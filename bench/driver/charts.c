/* Chooses what the charts show: the means, and the workloads at each thread count. */
#include <stdlib.h>

#include "common/system.h"
#include "driver/output.h"
#include "driver/summary.h"
#include "driver/svg.h"

static void save_chart(const char *directory, const char *name, const char *subject,
                       const struct results *results, const struct bar *bars, int count)
{
    const struct options *options = results->options;
    char *path = format_string("%s/%s.svg", directory, name);
    char *title = format_string("Throughput relative to %s: %s",
                                options->runtimes.items[options->baseline].name, subject);
    char *subtitle = format_string("Further right is faster. %s; cores: %d; rounds: %d of %d ms.",
                                   results->machine->model, results->machine->cores,
                                   options->rounds, options->duration_ms);
    FILE *file = open_output(path);
    draw_bar_chart(file, &(struct bar_chart){title, subtitle, bars, count});
    close_output(file, path);
    free(subtitle);
    free(title);
    free(path);
}

/* The baseline is the axis, and gets a bar only when it is alone. */
static bool has_bar(const struct results *results, const struct cell *cell)
{
    return cell->verdict.status != STATUS_SKIPPED &&
           (cell != cell->baseline || results->options->runtimes.count == 1);
}

static struct bar cell_bar(const struct cell *cell, int colour)
{
    struct bar bar = {workload_names[cell->workload], cell->runtime->name, colour,
                      paired_ratio(cell, cell->baseline), ""};
    if (cell_failed(cell))
        snprintf(bar.note, sizeof bar.note, "%s", status_names[cell->verdict.status]);
    else if (cell_failed(cell->baseline))
        snprintf(bar.note, sizeof bar.note, "baseline failed");
    else
        snprintf(bar.note, sizeof bar.note, "%.2f Mtx/s", cell_median(cell, THROUGHPUT) / 1e6);
    return bar;
}

static void chart_workloads(const char *directory, const struct results *results, int threads,
                            const char *label, struct bar *bars)
{
    const struct options *options = results->options;
    int count = 0;
    for (int workload = 0; workload < options->workloads.count; workload++) {
        for (int runtime = 0; runtime < options->runtimes.count; runtime++) {
            const struct cell *cell = cell_at(results, threads, workload, runtime);
            if (has_bar(results, cell))
                bars[count++] = cell_bar(cell, runtime);
        }
    }
    char *name = format_string("threads-%d", options->threads.items[threads]);
    save_chart(directory, name, label, results, bars, count);
    free(name);
}

static void chart_means(const char *directory, const struct results *results, char *const *labels,
                        struct bar *bars)
{
    const struct options *options = results->options;
    int count = 0;
    for (int threads = 0; threads < options->threads.count; threads++) {
        for (int runtime = 0; runtime < options->runtimes.count; runtime++) {
            if (!has_bar(results, cell_at(results, threads, 0, runtime)))
                continue;
            struct comparison all = compare_runtimes(results, threads, runtime, options->baseline);
            struct bar *bar = &bars[count++];
            *bar = (struct bar){labels[threads], all.runtime, runtime, all.mean, ""};
            snprintf(bar->note, sizeof bar->note, "%d of %d workloads", all.workloads,
                     options->workloads.count);
        }
    }
    save_chart(directory, "summary", "geometric mean", results, bars, count);
}

void write_charts(const char *directory, const struct results *results)
{
    const struct selection *threads = &results->options->threads;
    struct bar *bars = allocate_zeroed(results->cell_count, sizeof *bars);
    char *labels[MAX_THREAD_COUNTS] = {NULL};
    for (int i = 0; i < threads->count; i++) {
        int count = threads->items[i];
        labels[i] = format_string("%d thread%s", count, count == 1 ? "" : "s");
        chart_workloads(directory, results, i, labels[i], bars);
    }
    chart_means(directory, results, labels, bars);
    for (int i = 0; i < threads->count; i++)
        free(labels[i]);
    free(bars);
}
