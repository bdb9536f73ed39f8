#include "worker/probe.h"

#include <math.h>

#include "common/system.h"

enum {
    SUB_BUCKETS = 1 << PROBE_PRECISION_BITS
};

static _Thread_local long attempts;

void count_attempt(void)
{
    attempts++;
}

static int bucket_of(int64_t ns)
{
    int shift = 63 - __builtin_clzll((uint64_t)ns | SUB_BUCKETS) - PROBE_PRECISION_BITS;
    int bucket = shift * SUB_BUCKETS + (int)(ns >> shift);
    return bucket < PROBE_BUCKETS ? bucket : PROBE_BUCKETS - 1;
}

static double middle_of(int bucket)
{
    int shift = bucket < SUB_BUCKETS ? 0 : bucket / SUB_BUCKETS - 1;
    double width = ldexp(1, shift);
    return (bucket - shift * SUB_BUCKETS) * width + (width - 1) / 2;
}

__attribute__((noinline)) void probe_start(struct probe *probe)
{
    attempts = 0;
    probe->started_ns = now_ns();
}

__attribute__((noinline)) long probe_stop(struct probe *probe, long result)
{
    probe->histogram[bucket_of(now_ns() - probe->started_ns)]++;
    probe->commits++;
    probe->attempts += attempts;
    return result;
}

void probe_merge(struct probe *total, const struct probe *part)
{
    total->commits += part->commits;
    total->attempts += part->attempts;
    for (int i = 0; i < PROBE_BUCKETS; i++)
        total->histogram[i] += part->histogram[i];
}

double probe_quantile_ns(const struct probe *probe, double fraction)
{
    double seen = 0;
    for (int i = 0; i < PROBE_BUCKETS; i++) {
        seen += probe->histogram[i];
        if (seen > 0 && seen >= fraction * (double)probe->commits)
            return middle_of(i);
    }
    return NAN;
}

double probe_overhead_ns(void)
{
    struct probe empty = {0};
    for (int i = 0; i < 2000; i++) {
        probe_start(&empty);
        probe_stop(&empty, 0);
    }
    return probe_quantile_ns(&empty, 0.5);
}
