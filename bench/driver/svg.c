#include "driver/svg.h"

#include <math.h>
#include <string.h>

#include "common/system.h"
#include "driver/output.h"

/* In pixels. */
enum {
    MARGIN = 16,
    GROUP_COLUMN = 160,
    CHARACTER_WIDTH = 7,
    PLOT_WIDTH = 420,
    RATIO_COLUMN = 90,
    NOTE_COLUMN = 190,
    TOP = 80,
    ROW = 17,
    GROUP_GAP = 10,
    BASELINE_OFFSET = 12,
    MIN_TICK_DISTANCE = 40,
};

/* The Okabe-Ito palette, which stays distinct under colour blindness. */
static const char *const colours[] = {"#0072b2", "#e69f00", "#009e73", "#cc79a7",
                                      "#56b4e9", "#d55e00", "#777777"};

const char *colour_of(int series)
{
    return colours[series % COUNT_OF(colours)];
}

struct layout {
    int low; /* the axis runs from 2^low to 2^high */
    int high;
    int plot_left;
    int plot_bottom;
    int width;
};

static bool starts_group(const struct bar_chart *chart, int i)
{
    return i == 0 || strcmp(chart->bars[i].group, chart->bars[i - 1].group) != 0;
}

static void make_room(struct layout *layout, double ratio)
{
    if (ratio > 0) {
        layout->low = (int)fmin(layout->low, floor(log2(ratio)));
        layout->high = (int)fmax(layout->high, ceil(log2(ratio)));
    }
}

static struct layout lay_out(const struct bar_chart *chart)
{
    struct layout layout = {.high = 1, .plot_bottom = TOP};
    double longest_name = 0;
    for (int i = 0; i < chart->count; i++) {
        const struct bar *bar = &chart->bars[i];
        make_room(&layout, bar->ratio);
        make_room(&layout, bar->mark);
        longest_name = fmax(longest_name, (double)strlen(bar->name));
        layout.plot_bottom += ROW + (starts_group(chart, i) ? GROUP_GAP : 0);
    }
    layout.plot_left = 2 * MARGIN + GROUP_COLUMN + (int)longest_name * CHARACTER_WIDTH;
    layout.width = layout.plot_left + PLOT_WIDTH + RATIO_COLUMN + NOTE_COLUMN;
    return layout;
}

static double x_of(const struct layout *layout, double exponent)
{
    double along = (fmax(exponent, layout->low) - layout->low) / (layout->high - layout->low);
    return layout->plot_left + PLOT_WIDTH * along;
}

void draw_text(FILE *file, double x, int y, const char *attributes, const char *text)
{
    fprintf(file, "<text x=\"%.1f\" y=\"%d\" %s>", x, y, attributes);
    while (*text) {
        int length = printable_length(text);
        if (length == 0)
            fputc('?', file);
        else if (strchr("<>&", *text))
            fprintf(file, "&#%d;", *text);
        else
            fprintf(file, "%.*s", length, text);
        text += length ? length : 1;
    }
    fputs("</text>\n", file);
}

void draw_line(FILE *file, double x1, int y1, double x2, int y2, const char *colour)
{
    fprintf(file, "<line x1=\"%.1f\" y1=\"%d\" x2=\"%.1f\" y2=\"%d\" stroke=\"%s\"/>\n", x1, y1, x2,
            y2, colour);
}

static void draw_axis(FILE *file, const struct layout *layout)
{
    int step = 1 + (layout->high - layout->low) * MIN_TICK_DISTANCE / PLOT_WIDTH;
    for (int exponent = layout->low / step * step; exponent <= layout->high; exponent += step) {
        char label[32];
        snprintf(label, sizeof label, "%s%.0f×", exponent < 0 ? "1/" : "",
                 exp2(fabs(1.0 * exponent)));
        double x = x_of(layout, exponent);
        draw_line(file, x, TOP, x, layout->plot_bottom, exponent == 0 ? "#222" : "#ddd");
        draw_text(file, x, TOP - 6, "text-anchor=\"middle\" fill=\"#555\"", label);
    }
}

static void draw_bar(FILE *file, const struct layout *layout, const struct bar *bar, int y)
{
    int text_y = y + BASELINE_OFFSET;
    int figures_x = layout->plot_left + PLOT_WIDTH + RATIO_COLUMN;
    draw_text(file, layout->plot_left - MARGIN, text_y, "text-anchor=\"end\"", bar->name);
    draw_text(file, figures_x + MARGIN, text_y, "fill=\"#555\"", bar->note);
    if (isnan(bar->ratio))
        return;

    double origin = x_of(layout, 0);
    double tip = x_of(layout, log2(bar->ratio));
    fprintf(file, "<rect x=\"%.1f\" y=\"%d\" width=\"%.1f\" height=\"%d\" fill=\"%s\"/>\n",
            fmin(origin, tip), y + 1, fmax(fabs(tip - origin), 1), ROW - 3, colour_of(bar->colour));
    double mark = bar->mark > 0 ? x_of(layout, log2(bar->mark)) : origin;
    if (bar->mark > 0)
        fprintf(file, "<path d=\"M%.1f %dl4 5l-4 5l-4 -5z\" stroke=\"#fff\"/>\n", mark, y + 3);
    char label[32];
    snprintf(label, sizeof label, "%s%.2f×", bar->mark > 0 ? "mean " : "", bar->ratio);
    draw_text(file, fmax(fmax(origin, tip), mark) + 7, text_y, "", label);
}

void start_drawing(FILE *file, int width, int height, const char *title, const char *subtitle)
{
    fprintf(file,
            "<svg xmlns=\"http://www.w3.org/2000/svg\" width=\"%d\" height=\"%d\" "
            "viewBox=\"0 0 %d %d\" font-family=\"sans-serif\" font-size=\"12\" fill=\"#222\">\n"
            "<rect width=\"100%%\" height=\"100%%\" fill=\"#fff\"/>\n",
            width, height, width, height);
    draw_text(file, MARGIN, 28, "font-size=\"16\" font-weight=\"bold\"", title);
    draw_text(file, MARGIN, 48, "fill=\"#555\"", subtitle);
}

void draw_bar_chart(FILE *file, const struct bar_chart *chart)
{
    struct layout layout = lay_out(chart);
    start_drawing(file, layout.width, layout.plot_bottom + MARGIN, chart->title, chart->subtitle);
    draw_axis(file, &layout);

    int y = TOP;
    for (int i = 0; i < chart->count; i++, y += ROW) {
        if (starts_group(chart, i)) {
            y += GROUP_GAP;
            draw_line(file, MARGIN, y - GROUP_GAP / 2, layout.width - MARGIN, y - GROUP_GAP / 2,
                      "#eee");
            draw_text(file, MARGIN, y + BASELINE_OFFSET, "font-weight=\"bold\"",
                      chart->bars[i].group);
        }
        draw_bar(file, &layout, &chart->bars[i], y);
    }
    fputs("</svg>\n", file);
}
