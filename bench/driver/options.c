#include "driver/options.h"

#include <getopt.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#include "common/exchange.h"
#include "common/system.h"
#include "driver/help.h"

#define WORKLOAD_NAME(id, name, description) name,
const char *const workload_names[WORKLOAD_COUNT] = {FOR_EACH_WORKLOAD(WORKLOAD_NAME)};

#define IN_TINY(id, name, description) [WORKLOAD_##id] = TINY,
#define IN_APPLICATION(id, name, description) [WORKLOAD_##id] = APPLICATION,
#define IN_LIBRARY(id, name, description) [WORKLOAD_##id] = LIBRARY,
#define IN_WAITING(id, name, description) [WORKLOAD_##id] = WAITING,
const enum group workload_groups[WORKLOAD_COUNT] = {
    FOR_EACH_TINY_WORKLOAD(IN_TINY) FOR_EACH_APPLICATION_WORKLOAD(IN_APPLICATION)
        FOR_EACH_LIBRARY_WORKLOAD(IN_LIBRARY) FOR_EACH_WAITING_WORKLOAD(IN_WAITING)};

#define GROUP_NAMES "tiny", "application", "library", "waiting"
const char *const group_names[GROUP_COUNT] = {GROUP_NAMES};

_Static_assert((int)WORKLOAD_COUNT <= (int)MAX_THREAD_COUNTS, "a selection holds every workload");

enum {
    MAX_MS = 600000
};

enum {
    OPTION_LIBRARY = FIRST_FREE_OPTION,
    OPTION_VERSION,
};

static const struct option long_options[] = {
    SHARED_LONG_OPTIONS,
    {"all", no_argument, NULL, 'a'},
    {"library", required_argument, NULL, OPTION_LIBRARY},
    {"placement", required_argument, NULL, 'p'},
    {"list", no_argument, NULL, 'l'},
    {"version", no_argument, NULL, OPTION_VERSION},
    {0},
};

int parse_number(const char *option, const char *text, int least, int most)
{
    char *end;
    long value = strtol(text, &end, 10);
    if (end == text || *end || value < least || value > most)
        die("--%s needs a whole number from %d to %d, not '%s'", option, least, most, text);
    return (int)value;
}

static int parse_name(const char *what, const char *text, const char *const *names, int count)
{
    for (int i = 0; i < count; i++)
        if (strcmp(names[i], text) == 0)
            return i;
    fprintf(stderr, "%s: unknown %s '%s'; valid:", program_name, what, text);
    for (int i = 0; i < count; i++)
        fprintf(stderr, " %s", names[i]);
    fputc('\n', stderr);
    exit(EXIT_CANNOT_RUN);
}

static void select_item(struct selection *selection, int item)
{
    for (int i = 0; i < selection->count; i++)
        if (selection->items[i] == item)
            return;
    if (selection->count == COUNT_OF(selection->items))
        die("a list has more than %d items", selection->count);
    selection->items[selection->count++] = item;
}

static void select_workloads(struct selection *selection, const char *text)
{
    static const char *const names[] = {GROUP_NAMES, FOR_EACH_WORKLOAD(WORKLOAD_NAME)};
    int named = parse_name("workload", text, names, COUNT_OF(names));
    for (int i = 0; i < WORKLOAD_COUNT; i++)
        if (named == GROUP_COUNT + i || named == (int)workload_groups[i])
            select_item(selection, i);
}

static void parse_list(struct options *options, int option, const char *list)
{
    /* The copy is kept, because the runtimes' names point into it. */
    char *rest = format_string("%s", list);
    for (const char *item; (item = strsep(&rest, ","));) {
        if (option == 'w')
            select_workloads(&options->workloads, item);
        else if (option == 't')
            select_item(&options->threads, parse_number("threads", item, 1, MAX_THREADS));
        else
            add_runtimes(&options->runtimes, item);
    }
}

void apply_option(struct options *options, int option, const char *argument)
{
    switch (option) {
    case 'w':
    case 'r':
    case 't':
        parse_list(options, option, argument);
        break;
    case 'a':
        parse_list(options, 'r', "alt:all,stock:all,mutex,nosync");
        break;
    case 'd':
        options->duration_ms = parse_number("duration", argument, 1, MAX_MS);
        options->waiting_duration_ms = options->duration_ms;
        break;
    case 'n':
        options->rounds = parse_number("rounds", argument, 1, MAX_ROUNDS);
        break;
    case OPTION_WARMUP:
        options->warmup_ms = parse_number("warmup", argument, 0, MAX_MS);
        break;
    case OPTION_TIMEOUT:
        options->timeout_ms = parse_number("timeout", argument, 1, MAX_MS);
        break;
    case 'p':
        options->placement = parse_name("placement", argument, placement_names, PLACEMENT_COUNT);
        break;
    case OPTION_CSV:
        options->csv_path = argument;
        break;
    case OPTION_JSON:
        options->json_path = argument;
        break;
    case OPTION_SVG:
        options->svg_directory = argument;
        break;
    case 'q':
        options->quiet = true;
        break;
    case 'v':
        options->verbose = true;
        break;
    case 'l':
        print_workloads();
        exit(EXIT_SUCCESS);
    case 'h':
        print_help();
        exit(EXIT_SUCCESS);
    case OPTION_VERSION:
        puts("itm-bench (libitm-alt) " PACKAGE_VERSION);
        exit(EXIT_SUCCESS);
    default:
        die("try '%s --help'", program_name);
    }
}

static void fill_in_defaults(struct options *options, int cores)
{
    if (options->workloads.count == 0)
        parse_list(options, 'w', "tiny,application");
    if (options->runtimes.count == 0)
        parse_list(options, 'r', "alt,stock,mutex");
    if (options->threads.count == 0) {
        const int counts[] = {1, cores, 4 * cores};
        for (int i = 0; i < COUNT_OF(counts); i++)
            select_item(&options->threads, counts[i] < MAX_THREADS ? counts[i] : MAX_THREADS);
    }
}

static int choose_baseline(const struct runtime_list *runtimes, const char *name)
{
    int named = match_runtime(runtimes, name ? name : "stock:default");
    if (named != NO_RUNTIME)
        return named;
    if (name)
        die("the baseline '%s' is not among the runtimes", name);
    for (int i = 0; i < runtimes->count; i++)
        if (runtimes->items[i].kind == RUNTIME_STOCK)
            return i;
    return runtimes->count - 1;
}

void choose_baselines(struct options *options, const char *name)
{
    options->baseline = choose_baseline(&options->runtimes, name);
    int mutex = find_runtime(&options->runtimes, "mutex");
    options->waiting_baseline = name || mutex == NO_RUNTIME ? options->baseline : mutex;
}

void parse_options(struct options *options, int argc, char **argv, int cores)
{
    *options = (struct options){.duration_ms = FAIRNESS_WINDOW_MS,
                                .waiting_duration_ms = 500,
                                .warmup_ms = 15,
                                .rounds = 3,
                                .timeout_ms = 5000,
                                .placement = PLACE_SCATTER};
    const char *baseline = NULL;
    const char *alt_library = NULL;
    argv[0] = "itm-bench"; /* getopt starts its messages with this. */
    int option;
    while ((option = getopt_long(argc, argv, SHARED_OPTIONS "ap:l", long_options, NULL)) != -1) {
        if (option == 'b')
            baseline = optarg;
        else if (option == OPTION_LIBRARY)
            alt_library = optarg;
        else
            apply_option(options, option, optarg);
    }
    if (optind < argc)
        die("unexpected argument '%s'; try 'itm-bench --help'", argv[optind]);

    fill_in_defaults(options, cores);
    choose_baselines(options, baseline);
    locate_runtimes(&options->runtimes, alt_library);
}
