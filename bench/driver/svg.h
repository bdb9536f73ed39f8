/* Draws groups of horizontal bars that start at 1 on a logarithmic axis of ratios. */
#ifndef BENCH_SVG_H
#define BENCH_SVG_H

#include <stdio.h>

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

void draw_bar_chart(FILE *file, const struct bar_chart *chart);

#endif
