/* Draws charts. */
#ifndef BENCH_SVG_H
#define BENCH_SVG_H

#include <stdio.h>

#include "driver/results.h"

struct bar {
    char group[48]; /* neighbours with the same text are drawn together */
    char name[256];
    int colour;
    double ratio; /* NaN draws only the note */
    double mark;  /* a second ratio, drawn as a diamond if positive */
    char note[64];
};

struct bar_chart {
    const char *title;
    const char *subtitle;
    const struct bar *bars;
    int count;
};

/* Groups of horizontal bars that start at 1 on a logarithmic axis of ratios. */
void draw_bar_chart(FILE *file, const struct bar_chart *chart);
/* Needs at least two thread counts. */
void draw_line_chart(FILE *file, const struct results *results, const char *title,
                     const char *subtitle);

/* What both are made of. */
void start_drawing(FILE *file, int width, int height, const char *title, const char *subtitle);
void draw_text(FILE *file, double x, int y, const char *attributes, const char *text);
void draw_line(FILE *file, double x1, int y1, double x2, int y2, const char *colour);
const char *colour_of(int series);

#endif
