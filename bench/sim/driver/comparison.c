#include "sim/driver/comparison.h"

#include <math.h>
#include <stdio.h>

#include "common/statistics.h"
#include "common/system.h"
#include "driver/measure.h"
#include "sim/driver/transfer.h"

enum {
    CORES = 2
};

/* Of the logarithm of simulated over real throughput. */
struct errors {
    double sizes[WORKLOAD_COUNT * MAX_RUNTIMES];
    double sum;
    int count;
};

static void run(struct results *results, struct options *options, const struct machine *machine)
{
    create_results(results, options, machine);
    measure(results);
    for (int i = 0; i < results->cell_count; i++) {
        const struct cell *cell = &results->cells[i];
        if (cell_failed(cell))
            die("%s on %s: %s (%s)", workload_names[cell->workload], cell->runtime->name,
                status_names[cell->verdict.status], cell->verdict.detail);
    }
}

static void compare_cells(const struct cell *real, const struct cell *simulated,
                          struct errors *errors)
{
    double ratio = cell_median(simulated, THROUGHPUT) / cell_median(real, THROUGHPUT);
    printf("  %8.3f %9.3f %+6.0f%%", cell_median(real, THROUGHPUT) / 1e6,
           cell_median(simulated, THROUGHPUT) / 1e6, 100 * (ratio - 1));
    if (isfinite(log(ratio))) {
        errors->sizes[errors->count++] = fabs(log(ratio));
        errors->sum += log(ratio);
    }
}

/* The cost of a transfer changes when virtual CPUs move, so each workload gets its own. */
static void compare_workload(const struct options *given, const struct machine *machine,
                             int workload, struct errors errors[CORES])
{
    struct options simulated = *given;
    simulated.workloads = (struct selection){{workload}, 1};
    simulated.threads = (struct selection){{1, CORES}, CORES};
    simulated.quiet = true;
    struct options real = simulated;
    real.simulation = (struct simulation_settings){0};
    real.placement = PLACE_SCATTER;
    locate_runtimes(&real.runtimes, NULL);

    struct results real_results, simulated_results;
    double before = measure_transfer_ns(machine);
    run(&real_results, &real, machine);
    double after = measure_transfer_ns(machine);
    simulated.simulation.transfer_ns = (int)ceil((before + after) / 2);
    simulated.rounds = 1;
    run(&simulated_results, &simulated, machine);

    printf("%s: a transfer took %.0f ns before and %.0f ns after\n", workload_names[workload],
           before, after);
    for (int i = 0; i < real.runtimes.count; i++) {
        if (cell_at(&real_results, 0, 0, i)->verdict.status == STATUS_SKIPPED)
            continue;
        printf("  %-10s", real.runtimes.items[i].name);
        for (int cores = 0; cores < CORES; cores++)
            compare_cells(cell_at(&real_results, cores, 0, i),
                          cell_at(&simulated_results, cores, 0, i), &errors[cores]);
        putchar('\n');
    }
    fflush(stdout);
}

static void summarise(struct errors *errors, const char *label)
{
    double worst = 0;
    for (int i = 0; i < errors->count; i++)
        worst = fmax(worst, errors->sizes[i]);
    printf("%s: off by a factor of %.2f in the median and %.2f at worst; simulated over real is "
           "%.2f in the geometric mean of %d\n",
           label, exp(median(errors->sizes, errors->count)), exp(worst),
           exp(errors->sum / errors->count), errors->count);
}

void compare_with_reality(const struct options *simulated, const struct machine *machine)
{
    if (machine->cores < CORES)
        die("--compare needs two cores");
    printf("%-12s  %-26s  %s\n%-12s", "Mtx/s", "One core", "Two cores", "");
    for (int cores = 0; cores < CORES; cores++)
        printf("  %8s %9s %7s", "real", "simulated", "error");
    putchar('\n');
    static struct errors errors[CORES];
    for (int i = 0; i < simulated->workloads.count; i++)
        compare_workload(simulated, machine, simulated->workloads.items[i], errors);
    summarise(&errors[0], "One core");
    summarise(&errors[1], "Two cores");
}
