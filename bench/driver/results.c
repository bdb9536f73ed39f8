#include "driver/results.h"

#include <math.h>
#include <stdlib.h>

#include "common/statistics.h"
#include "common/system.h"

void create_results(struct results *results, const struct options *options,
                    const struct machine *machine)
{
    int runtimes = options->runtimes.count;
    int workloads = options->workloads.count;
    *results = (struct results){.options = options,
                                .machine = machine,
                                .cell_count = options->threads.count * workloads * runtimes};
    results->cells = allocate_zeroed(results->cell_count, sizeof *results->cells);
    for (int i = 0; i < results->cell_count; i++) {
        struct cell *cell = &results->cells[i];
        cell->threads = options->threads.items[i / runtimes / workloads];
        cell->workload = options->workloads.items[i / runtimes % workloads];
        cell->runtime = &options->runtimes.items[i % runtimes];
        bool waits = workload_groups[cell->workload] == WAITING;
        cell->baseline =
            cell - i % runtimes + (waits ? options->waiting_baseline : options->baseline);
        for (int other = 0; other < options->threads.count; other++)
            if (options->threads.items[other] == 1 && cell->threads > 1)
                cell->one_thread = cell_at(results, other, i / runtimes % workloads, i % runtimes);
        cell->samples = allocate_zeroed(options->rounds, sizeof *cell->samples);
        bool can_run = cell->runtime->kind != RUNTIME_NOSYNC || (cell->threads == 1 && !waits);
        cell->verdict.status = can_run ? STATUS_OK : STATUS_SKIPPED;
    }
}

struct cell *cell_at(const struct results *results, int threads, int workload, int runtime)
{
    const struct options *options = results->options;
    int row = threads * options->workloads.count + workload;
    return &results->cells[row * options->runtimes.count + runtime];
}

bool cell_failed(const struct cell *cell)
{
    return cell->verdict.status != STATUS_OK && cell->verdict.status != STATUS_SKIPPED;
}

double cell_median(const struct cell *cell, enum metric metric)
{
    if (cell->verdict.status != STATUS_OK)
        return NAN;
    double values[MAX_ROUNDS];
    for (int round = 0; round < cell->rounds; round++)
        values[round] = cell->samples[round][metric];
    return median(values, cell->rounds);
}

double cell_spread(const struct cell *cell)
{
    if (cell->rounds < 2)
        return NAN;
    double least = INFINITY;
    double most = 0;
    for (int round = 0; round < cell->rounds; round++) {
        least = fmin(least, cell->samples[round][THROUGHPUT]);
        most = fmax(most, cell->samples[round][THROUGHPUT]);
    }
    return (most - least) / 2 / cell_median(cell, THROUGHPUT);
}

double paired_ratio(const struct cell *cell, const struct cell *against)
{
    if (cell->verdict.status != STATUS_OK || !against || against->verdict.status != STATUS_OK)
        return NAN;
    double ratios[MAX_ROUNDS];
    for (int round = 0; round < cell->rounds; round++) {
        double divisor = against->samples[round][THROUGHPUT];
        ratios[round] = divisor > 0 ? cell->samples[round][THROUGHPUT] / divisor : NAN;
    }
    return median(ratios, cell->rounds);
}
