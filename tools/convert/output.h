/* Delivering the edits. */
#ifndef TOOLS_CONVERT_OUTPUT_H
#define TOOLS_CONVERT_OUTPUT_H

#include "source.h"

/* In the form that `patch -p1` and `git apply` take. */
void print_diff(const struct source *sources);

/* Changes no file unless all the new ones could be written. */
void rewrite_files(const struct source *sources);

#endif
