/* Draws throughput against the number of threads, in a panel for each workload. */
#include <math.h>

#include "driver/output.h"
#include "driver/svg.h"

/* In pixels. */
enum {
    COLUMNS = 3,
    TOP = 64,
    LEGEND_ROW = 18,
    LEGEND_WIDTH = 135,
    PANEL_WIDTH = 320,
    PANEL_HEIGHT = 250,
    PLOT_LEFT = 56,
    PLOT_TOP = 34,
    PLOT_WIDTH = 244,
    PLOT_HEIGHT = 186,
    WIDTH = COLUMNS * PANEL_WIDTH,
    LEGEND_COLUMNS = WIDTH / LEGEND_WIDTH,
};

/* Both axes are logarithmic. */
struct panel {
    const struct results *results;
    int workload;
    int left;
    int top;
    double fewest_threads;
    double most_threads;
    int low; /* the throughput runs from 10^low to 10^high */
    int high;
};

static double rate_of(const struct panel *panel, int threads, int runtime)
{
    return cell_median(cell_at(panel->results, threads, panel->workload, runtime), THROUGHPUT) /
           1e6;
}

static double x_of(const struct panel *panel, int threads)
{
    return panel->left +
           PLOT_WIDTH *
               log(panel->results->options->threads.items[threads] / panel->fewest_threads) /
               log(panel->most_threads / panel->fewest_threads);
}

static int y_of(const struct panel *panel, double exponent)
{
    return panel->top +
           (int)lround(PLOT_HEIGHT * (panel->high - exponent) / (panel->high - panel->low));
}

static void fit_axes(struct panel *panel)
{
    const struct options *options = panel->results->options;
    double slowest = NAN;
    double fastest = NAN;
    panel->fewest_threads = panel->most_threads = NAN;
    for (int threads = 0; threads < options->threads.count; threads++) {
        panel->fewest_threads = fmin(panel->fewest_threads, options->threads.items[threads]);
        panel->most_threads = fmax(panel->most_threads, options->threads.items[threads]);
        for (int runtime = 0; runtime < options->runtimes.count; runtime++) {
            double rate = rate_of(panel, threads, runtime);
            slowest = rate > 0 ? fmin(slowest, rate) : slowest;
            fastest = fmax(fastest, rate);
        }
    }
    panel->low = slowest > 0 ? (int)floor(log10(slowest)) : 0;
    panel->high = slowest > 0 ? (int)floor(log10(fastest)) + 1 : 1;
}

static void draw_axes(FILE *file, const struct panel *panel)
{
    const struct options *options = panel->results->options;
    int bottom = panel->top + PLOT_HEIGHT;
    char label[32];
    draw_text(file, panel->left, panel->top - 10, "font-weight=\"bold\"",
              workload_names[options->workloads.items[panel->workload]]);
    for (int exponent = panel->low; exponent <= panel->high; exponent++) {
        int y = y_of(panel, exponent);
        snprintf(label, sizeof label, "%g", pow(10, exponent));
        draw_line(file, panel->left, y, panel->left + PLOT_WIDTH, y, "#ddd");
        draw_text(file, panel->left - 8, y + 4, "text-anchor=\"end\" fill=\"#555\"", label);
    }
    for (int threads = 0; threads < options->threads.count; threads++) {
        double x = x_of(panel, threads);
        snprintf(label, sizeof label, "%d", options->threads.items[threads]);
        draw_line(file, x, panel->top, x, bottom, "#eee");
        draw_text(file, x, bottom + 16, "text-anchor=\"middle\" fill=\"#555\"", label);
    }
}

/* The position of the next larger thread count, or -1. */
static int next_threads(const struct selection *threads, int previous)
{
    int next = -1;
    for (int i = 0; i < threads->count; i++)
        if ((previous < 0 || threads->items[i] > threads->items[previous]) &&
            (next < 0 || threads->items[i] < threads->items[next]))
            next = i;
    return next;
}

static void draw_curve(FILE *file, const struct panel *panel, int runtime)
{
    const struct selection *counts = &panel->results->options->threads;
    fprintf(file,
            "<path fill=\"none\" stroke-width=\"2\" stroke-linecap=\"round\" stroke=\"%s\" d=\"",
            colour_of(runtime));
    bool joined = false;
    for (int i = next_threads(counts, -1); i >= 0; i = next_threads(counts, i)) {
        double rate = rate_of(panel, i, runtime);
        if (rate > 0)
            fprintf(file, "%c%.1f %dh0", joined ? 'L' : 'M', x_of(panel, i),
                    y_of(panel, log10(rate)));
        joined = rate > 0;
    }
    fputs("\"/>\n", file);
}

void draw_line_chart(FILE *file, const struct results *results, const char *title,
                     const char *subtitle)
{
    const struct options *options = results->options;
    int panels = 0;
    for (int i = 0; i < options->workloads.count; i++)
        panels += workload_groups[options->workloads.items[i]] != WAITING;
    int top = TOP + (options->runtimes.count + LEGEND_COLUMNS - 1) / LEGEND_COLUMNS * LEGEND_ROW;
    start_drawing(file, WIDTH, top + (panels + COLUMNS - 1) / COLUMNS * PANEL_HEIGHT, title,
                  subtitle);

    for (int i = 0; i < options->runtimes.count; i++) {
        int x = 16 + i % LEGEND_COLUMNS * LEGEND_WIDTH;
        int y = TOP + i / LEGEND_COLUMNS * LEGEND_ROW;
        fprintf(file, "<rect x=\"%d\" y=\"%d\" width=\"18\" height=\"4\" fill=\"%s\"/>\n", x, y + 4,
                colour_of(i));
        draw_text(file, x + 24, y + 10, "", options->runtimes.items[i].name);
    }
    for (int i = 0, drawn = 0; i < options->workloads.count; i++) {
        if (workload_groups[options->workloads.items[i]] == WAITING)
            continue;
        struct panel panel = {.results = results,
                              .workload = i,
                              .left = drawn % COLUMNS * PANEL_WIDTH + PLOT_LEFT,
                              .top = top + drawn / COLUMNS * PANEL_HEIGHT + PLOT_TOP};
        drawn++;
        fit_axes(&panel);
        draw_axes(file, &panel);
        /* The first runtime is drawn last, on top. */
        for (int runtime = options->runtimes.count - 1; runtime >= 0; runtime--)
            draw_curve(file, &panel, runtime);
    }
    fputs("</svg>\n", file);
}
