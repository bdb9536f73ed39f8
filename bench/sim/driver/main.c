/* itm-sim runs itm-bench's workloads on simulated cores. See docs/simulation.md. */
#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>

#include "common/system.h"
#include "driver/paths.h"
#include "driver/report.h"
#include "sim/driver/comparison.h"

#define DEFAULT_WORKLOADS "private-counter,bank,hash-set,bookings,shards,uneven"
#define DEFAULT_RUNTIMES "alt,alt:gl,alt:2pl,alt:tl2,alt:ml_wt,alt:gl_wt,mutex"

enum {
    OPTION_TRANSFER = FIRST_FREE_OPTION,
    OPTION_LINES,
    OPTION_COMPARE,
};

static const struct option long_options[] = {
    SHARED_LONG_OPTIONS,
    {"transfer", required_argument, NULL, OPTION_TRANSFER},
    {"lines", required_argument, NULL, OPTION_LINES},
    {"compare", no_argument, NULL, OPTION_COMPARE},
    {0},
};

static void print_help(void)
{
    puts("Usage: itm-sim [OPTION]...\n"
         "Runs libitm-alt's code and itm-bench's workloads on simulated cores, in virtual time.\n"
         "\n"
         "  -w, --workloads LIST   default: " DEFAULT_WORKLOADS "\n"
         "  -r, --runtimes LIST    alt[:METHOD] or mutex; default: all but rtm\n"
         "  -t, --threads LIST     each on its own core; default: 1,2,4,8,16,32,64\n"
         "  -d, --duration MS      of virtual time; default 10\n"
         "      --warmup MS        of virtual time; default 2\n"
         "  -n, --rounds N         each with other random seeds; default 1\n"
         "      --transfer NS      what a cache line takes to change sides; default 100\n"
         "      --lines N          name the N lines, and the code, that moved most\n"
         "      --compare          print the error against real runs on one and two cores;\n"
         "                         then the defaults are -d 100 --warmup 15 -n 5\n"
         "      --timeout MS       of real time for a sample; default 600000\n"
         "\n"
         "As for itm-bench: --baseline, --csv, --json, --svg, --quiet, --verbose, --help.");
}

static void fill_in_defaults(struct options *options, bool compares)
{
    if (options->workloads.count == 0)
        apply_option(options, 'w', DEFAULT_WORKLOADS);
    if (options->runtimes.count == 0)
        apply_option(options, 'r', DEFAULT_RUNTIMES);
    if (options->threads.count == 0)
        apply_option(options, 't', "1,2,4,8,16,32,64");
    if (options->duration_ms == 0)
        options->duration_ms = compares ? 100 : 10;
    if (options->warmup_ms < 0)
        options->warmup_ms = compares ? 15 : 2;
    if (options->rounds == 0)
        options->rounds = compares ? 5 : 1;
}

/* Returns whether to compare. */
static bool parse_command(struct options *options, int argc, char **argv)
{
    *options = (struct options){.warmup_ms = -1,
                                .timeout_ms = 600000,
                                .placement = PLACE_NONE,
                                .simulation.transfer_ns = 100};
    const char *baseline = NULL;
    bool compares = false;
    argv[0] = "itm-sim"; /* getopt starts its messages with this. */
    for (int option;
         (option = getopt_long(argc, argv, SHARED_OPTIONS, long_options, NULL)) != -1;) {
        if (option == 'h') {
            print_help();
            exit(EXIT_SUCCESS);
        } else if (option == 'b') {
            baseline = optarg;
        } else if (option == OPTION_TRANSFER) {
            options->simulation.transfer_ns = parse_number("transfer", optarg, 1, 10000);
        } else if (option == OPTION_LINES) {
            options->simulation.hot_lines = parse_number("lines", optarg, 1, MAX_HOT_LINES);
        } else if (option == OPTION_COMPARE) {
            compares = true;
        } else {
            apply_option(options, option, optarg);
        }
    }
    if (optind < argc)
        die("unexpected argument '%s'; try 'itm-sim --help'", argv[optind]);
    if (compares && (options->threads.count || options->simulation.hot_lines || baseline ||
                     options->csv_path || options->json_path || options->svg_directory))
        die("--compare takes no threads, baseline, lines or output files");
    fill_in_defaults(options, compares);
    choose_baselines(options, baseline);
    return compares;
}

static void locate_workers(struct runtime_list *runtimes)
{
    for (int i = 0; i < runtimes->count; i++) {
        struct runtime *runtime = &runtimes->items[i];
        if (runtime->kind != RUNTIME_ALT && runtime->kind != RUNTIME_MUTEX)
            die("only alt and mutex can be simulated, not '%s'", runtime->name);
        runtime->worker = simulated_worker_path(runtime->kind == RUNTIME_ALT ? "tm" : "mutex");
    }
}

static int most_cores(const struct selection *threads)
{
    int most = 0;
    for (int i = 0; i < threads->count; i++)
        most = threads->items[i] > most ? threads->items[i] : most;
    if (most > MAX_SIMULATED_CORES)
        die("cannot simulate more than %d cores", MAX_SIMULATED_CORES);
    return most;
}

int main(int argc, char **argv)
{
    static struct options options;
    static struct machine machine;
    program_name = "itm-sim";
    bool compares = parse_command(&options, argc, argv);
    locate_workers(&options.runtimes);
    for (int i = 0; i < options.workloads.count; i++)
        if (workload_groups[options.workloads.items[i]] >= LIBRARY)
            die("only the tiny and application workloads can be simulated");

    if (compares) {
        discover_machine(&machine);
        compare_with_reality(&options, &machine);
        return EXIT_SUCCESS;
    }
    machine.cores = machine.hardware_threads = most_cores(&options.threads);
    machine.model =
        format_string("Simulated machine with %d ns transfers", options.simulation.transfer_ns);
    return measure_and_report(&options, &machine);
}
