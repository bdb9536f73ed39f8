/* Decides whether a sample counts. */
#ifndef BENCH_VERDICT_H
#define BENCH_VERDICT_H

#include "driver/child.h"

enum status {
    STATUS_SKIPPED,
    STATUS_OK,
    STATUS_CRASHED,
    STATUS_HUNG,
    STATUS_BROKEN_INVARIANT,
    STATUS_WRONG_RUNTIME,
    STATUS_COUNT,
};

extern const char *const status_names[STATUS_COUNT];

struct verdict {
    enum status status;
    const char *detail; /* why the sample failed or was skipped, or NULL */
};

bool ran_on_alt(const struct report *report);
struct verdict judge_sample(const struct runtime *runtime, const struct child_result *result);

#endif
