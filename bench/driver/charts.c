/* Chooses what the charts show: the summaries, and the workloads at each thread count. */
#include <stdlib.h>

#include "common/system.h"
#include "driver/output.h"
#include "driver/summary.h"
#include "driver/svg.h"

/* Without bars, draws the curves. */
static void save_chart(const char *directory, const char *name, const char *subject,
                       const struct results *results, const struct bar *bars, int count)
{
    const struct options *options = results->options;
    char *path = format_string("%s/%s.svg", directory, name);
    char *title = format_string("%s%s", is_simulated(options) ? "Simulated: " : "", subject);
    char *subtitle = format_string("%s is faster. %s; cores: %d; rounds: %d of %d ms.",
                                   bars ? "Further right" : "Higher", results->machine->model,
                                   results->machine->cores, options->rounds, options->duration_ms);
    FILE *file = open_output(path);
    if (bars)
        draw_bar_chart(file, &(struct bar_chart){title, subtitle, bars, count});
    else
        draw_line_chart(file, results, title, subtitle);
    close_output(file, path);
    free(subtitle);
    free(title);
    free(path);
}

static char *baseline_title(const struct options *options, const char *subject)
{
    return format_string("Throughput relative to %s: %s",
                         options->runtimes.items[options->baseline].name, subject);
}

/* The baseline is the axis, and gets a bar only when it is alone. */
static bool has_bar(const struct results *results, const struct cell *cell)
{
    return cell->verdict.status != STATUS_SKIPPED && workload_groups[cell->workload] != WAITING &&
           (cell != cell->baseline || results->options->runtimes.count == 1);
}

static struct bar cell_bar(const struct cell *cell, int colour)
{
    struct bar bar = {.colour = colour, .ratio = paired_ratio(cell, cell->baseline)};
    snprintf(bar.group, sizeof bar.group, "%s", workload_names[cell->workload]);
    snprintf(bar.name, sizeof bar.name, "%s", cell->runtime->name);
    if (cell_failed(cell))
        snprintf(bar.note, sizeof bar.note, "%s", status_names[cell->verdict.status]);
    else if (cell_failed(cell->baseline))
        snprintf(bar.note, sizeof bar.note, "baseline failed");
    else
        snprintf(bar.note, sizeof bar.note, "%.2f Mtx/s", cell_median(cell, THROUGHPUT) / 1e6);
    return bar;
}

static void chart_workloads(const char *directory, const struct results *results, int threads)
{
    const struct options *options = results->options;
    struct bar *bars = allocate_zeroed(results->cell_count, sizeof *bars);
    int count = 0;
    for (int workload = 0; workload < options->workloads.count; workload++) {
        for (int runtime = 0; runtime < options->runtimes.count; runtime++) {
            const struct cell *cell = cell_at(results, threads, workload, runtime);
            if (has_bar(results, cell))
                bars[count++] = cell_bar(cell, runtime);
        }
    }
    int number = options->threads.items[threads];
    char name[32];
    char subject[32];
    snprintf(name, sizeof name, "threads-%d", number);
    snprintf(subject, sizeof subject, "%d thread%s", number, number == 1 ? "" : "s");
    char *title = baseline_title(options, subject);
    save_chart(directory, name, title, results, bars, count);
    free(title);
    free(bars);
}

static struct bar summary_bar(const struct comparison *comparison, int group, int threads,
                              bool names_both)
{
    const struct ratios *ratios = &comparison->groups[group];
    struct bar bar = {.colour = comparison->runtime, .ratio = ratios->mean, .mark = ratios->median};
    snprintf(bar.group, sizeof bar.group, "%s, %d thread%s", group_names[group], threads,
             threads == 1 ? "" : "s");
    snprintf(bar.name, sizeof bar.name, "%s%s%s", comparison->runtime_name, names_both ? " / " : "",
             names_both ? comparison->against_name : "");
    if (ratios->workloads)
        snprintf(bar.note, sizeof bar.note, "median %.2f×; %d of %d", ratios->median,
                 ratios->workloads, ratios->chosen);
    else
        snprintf(bar.note, sizeof bar.note, "no workload ran on both");
    return bar;
}

enum summary_chart {
    AGAINST_BASELINE,
    OTHER_PAIRS,
    GAINS,
};

/* Frees the title. */
static void chart_summary(const char *directory, const char *name, char *title,
                          const struct results *results, enum summary_chart chart)
{
    const struct options *options = results->options;
    struct bar *bars =
        allocate_zeroed(TIMED_GROUPS * options->threads.count * MAX_COMPARISONS, sizeof *bars);
    int count = 0;
    for (int group = 0; group < TIMED_GROUPS; group++) {
        for (int threads = 0; threads < options->threads.count; threads++) {
            struct comparison all[MAX_COMPARISONS];
            int listed = (chart == GAINS ? list_gains : list_comparisons)(results, threads, all);
            for (int i = 0; i < listed; i++)
                if (all[i].groups[group].chosen &&
                    (all[i].against == options->baseline) == (chart == AGAINST_BASELINE))
                    bars[count++] = summary_bar(&all[i], group, options->threads.items[threads],
                                                chart == OTHER_PAIRS);
        }
    }
    if (count > 0 || chart == AGAINST_BASELINE)
        save_chart(directory, name, title, results, bars, count);
    free(title);
    free(bars);
}

#define LEGEND "geometric mean, ◆ median"

void write_charts(const char *directory, const struct results *results)
{
    for (int threads = 0; threads < results->options->threads.count; threads++)
        chart_workloads(directory, results, threads);
    chart_summary(directory, "summary", baseline_title(results->options, LEGEND), results,
                  AGAINST_BASELINE);
    chart_summary(directory, "pairs", format_string("Throughput of other pairs: " LEGEND), results,
                  OTHER_PAIRS);
    chart_summary(directory, "gains", format_string("Throughput relative to one thread: " LEGEND),
                  results, GAINS);
    if (results->options->threads.count > 1)
        save_chart(directory, "scaling", "Millions of transactions a second, by threads", results,
                   NULL, 0);
}
