/* The forms in which the results can be written. */
#ifndef BENCH_OUTPUT_H
#define BENCH_OUTPUT_H

#include <stdio.h>

#include "driver/results.h"

void write_table(FILE *file, const struct results *results);
void write_csv(FILE *file, const struct results *results);
void write_json(FILE *file, const struct results *results);
void write_charts(const char *directory, const struct results *results);

/* The path - means standard output. All three die on an error. */
FILE *open_output(const char *path);
void close_output(FILE *file, const char *path);
void prepare_directory(const char *path);

/* The length of the printable UTF-8 character that starts the text, or 0 if none does. */
int printable_length(const char *text);

#endif
