#include "worker/metrics.h"

#include <math.h>

static double phase_throughput(const struct run *run, int phase)
{
    double transactions = 0;
    double seconds = 0;
    for (int epoch = FIRST_WINDOW + phase; epoch < run->first_probed_epoch; epoch += run->phases) {
        seconds += run->seconds[epoch];
        for (int i = 0; i < run->job->threads; i++)
            transactions += (double)run->runners[i].counts[epoch].transactions;
    }
    return transactions / seconds;
}

/* The geometric mean over the phases: a plain total would see only the phase that runs fastest. */
static double throughput(const struct run *run)
{
    double product = 1;
    for (int phase = 0; phase < run->phases; phase++)
        product *= phase_throughput(run, phase);
    return pow(product, 1.0 / run->phases);
}

static double scan_rate(const struct run *run)
{
    double scans = 0;
    double seconds = 0;
    for (int epoch = FIRST_WINDOW; epoch < run->first_probed_epoch; epoch++) {
        seconds += run->seconds[epoch];
        scans += (double)run->runners[0].counts[epoch].scans;
    }
    return scans / seconds;
}

static double slowest_share(const struct run *run, int epoch, int first_peer)
{
    double total = 0;
    double slowest = INFINITY;
    for (int i = first_peer; i < run->job->threads; i++) {
        double transactions = (double)run->runners[i].counts[epoch].transactions;
        total += transactions;
        slowest = fmin(slowest, transactions);
    }
    return total > 0 ? slowest * (run->job->threads - first_peer) / total : 0;
}

static double fairness(const struct run *run)
{
    int first_peer = run->workload->has_reader ? 1 : 0;
    if (run->job->threads - first_peer < 2 || run->window_ms < FAIRNESS_WINDOW_MS)
        return NAN;
    double worst = 1;
    for (int epoch = FIRST_WINDOW; epoch < run->first_probed_epoch; epoch++)
        worst = fmin(worst, slowest_share(run, epoch, first_peer));
    return worst;
}

static double latency(const struct probe *probe, double fraction, double overhead)
{
    double measured = probe_quantile_ns(probe, fraction);
    return measured < overhead ? 0 : measured - overhead;
}

void compute_latencies(const struct probe *probe, double metrics[METRIC_COUNT])
{
    double overhead = probe_overhead_ns();
    metrics[LATENCY_P50] = latency(probe, 0.5, overhead);
    metrics[LATENCY_P99] = latency(probe, 0.99, overhead);
    metrics[LATENCY_P999] = latency(probe, 0.999, overhead);
}

void compute_metrics(const struct run *run, double metrics[METRIC_COUNT])
{
    struct probe all = {0};
    for (int i = 0; i < run->job->threads; i++)
        probe_merge(&all, &run->runners[i].probe);

    metrics[THROUGHPUT] = throughput(run);
    metrics[ABORT_RATE] = all.attempts ? 1 - (double)all.commits / (double)all.attempts : NAN;
    compute_latencies(&all, metrics);
    metrics[FAIRNESS] = fairness(run);
    metrics[SCAN_RATE] = run->workload->has_reader ? scan_rate(run) : NAN;
}
