/* The C++ half of the word-count workload. */
#ifndef BENCH_WORD_TABLE_H
#define BENCH_WORD_TABLE_H

#include <stdbool.h>

#include "worker/probe.h"

enum {
    VOCABULARY = 16384,
};

void make_vocabulary(void);

/* One transaction, which counts the word or takes it out. Returns the change in its count. */
long change_count(struct probe *probe, long word, bool removes);

/* Looks up every word. Returns -1 if the table holds anything else. */
long sum_of_counts(void);

#endif
