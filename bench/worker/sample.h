/* Takes the one sample that a worker, real or simulated, is started for. */
#ifndef BENCH_SAMPLE_H
#define BENCH_SAMPLE_H

#include "common/exchange.h"

/* Over the whole of a timed workload's run, with the warm-up and the probed pass. */
struct totals {
    long transactions;
    double seconds;
};

/* Dies unless the driver has started this process. */
struct exchange *map_exchange(void);

/* Does the job and fills in the report. */
struct totals take_sample(struct exchange *exchange);

#endif
