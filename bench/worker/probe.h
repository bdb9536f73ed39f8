/* Latencies and attempts, recorded in a pass of their own after throughput has been measured. */
#ifndef BENCH_PROBE_H
#define BENCH_PROBE_H

#include <libitm.h>
#include <stdint.h>

enum {
    /* Each power of two is cut into 2^5 buckets, so a latency is known to about 3%. */
    PROBE_PRECISION_BITS = 5,
    PROBE_BUCKETS = 40 << PROBE_PRECISION_BITS,
};

struct probe {
    int64_t started_ns;
    long commits;
    long attempts;
    uint32_t histogram[PROBE_BUCKETS];
};

/* Called inside the transaction. No runtime rolls a pure function back, so restarts add up. */
ITM_PURE void count_attempt(void);

void probe_start(struct probe *probe);
/* Returns result, so that it can wrap the call that it times. */
long probe_stop(struct probe *probe, long result);

void probe_merge(struct probe *total, const struct probe *part);
double probe_quantile_ns(const struct probe *probe, double fraction);
/* The median latency of doing nothing. */
double probe_overhead_ns(void);

#endif
