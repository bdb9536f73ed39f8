/* Runs a worker process on a runtime, under a hang guard. */
#ifndef BENCH_CHILD_H
#define BENCH_CHILD_H

#include "common/exchange.h"
#include "driver/runtimes.h"

struct child_result {
    struct report report;
    bool hung;
    int wait_status;
    long peak_kib;
    char output[4096]; /* the end of what it printed */
};

void run_child(const char *worker, const struct runtime *runtime, const struct job *job,
               int limit_ms, struct child_result *result);

#endif
