#include "driver/report.h"

#include <stdlib.h>

#include "common/system.h"
#include "driver/measure.h"
#include "driver/output.h"

/* A baseline that fails is a finding. Our own failure, or a sample on the wrong runtime, is not. */
static int exit_status(const struct results *results)
{
    int status = EXIT_SUCCESS;
    for (int i = 0; i < results->cell_count; i++) {
        const struct cell *cell = &results->cells[i];
        if (cell->verdict.status == STATUS_WRONG_RUNTIME ||
            (cell->runtime->kind == RUNTIME_ALT && cell_failed(cell))) {
            fprintf(stderr, "%s: %s on %s, threads %d: %s (%s)\n", program_name,
                    workload_names[cell->workload], cell->runtime->name, cell->threads,
                    status_names[cell->verdict.status], cell->verdict.detail);
            status = EXIT_FAILURE;
        }
    }
    return status;
}

static void require_a_sample(const struct results *results)
{
    for (int i = 0; i < results->cell_count; i++)
        if (results->cells[i].verdict.status != STATUS_SKIPPED)
            return;
    die("nothing to run: nosync needs --threads 1 and a workload that does not wait");
}

int measure_and_report(const struct options *options, const struct machine *machine)
{
    static struct results results;
    create_results(&results, options, machine);
    require_a_sample(&results);

    /* Opened first, so that a bad path does not cost a whole run. */
    FILE *csv = options->csv_path ? open_output(options->csv_path) : NULL;
    FILE *json = options->json_path ? open_output(options->json_path) : NULL;
    if (csv == stdout && json == stdout)
        die("--csv and --json cannot both go to standard output");
    if (options->svg_directory)
        prepare_directory(options->svg_directory);

    measure(&results);

    if (csv != stdout && json != stdout) {
        write_table(stdout, &results);
        close_output(stdout, "standard output");
    }
    if (csv) {
        write_csv(csv, &results);
        close_output(csv, options->csv_path);
    }
    if (json) {
        write_json(json, &results);
        close_output(json, options->json_path);
    }
    if (options->svg_directory)
        write_charts(options->svg_directory, &results);
    return exit_status(&results);
}
