/* What the command line asks for. */
#ifndef BENCH_OPTIONS_H
#define BENCH_OPTIONS_H

#include <stdbool.h>

#include "common/catalog.h"
#include "common/exchange.h"
#include "driver/machine.h"
#include "driver/runtimes.h"

enum {
    MAX_THREAD_COUNTS = 64,
    MAX_ROUNDS = 1000,
};

/* Distinct numbers, in the order in which they were given. */
struct selection {
    int items[MAX_THREAD_COUNTS];
    int count;
};

struct options {
    struct selection workloads;
    struct selection threads;
    struct runtime_list runtimes;
    int baseline; /* the runtime that the table's ratios are taken against */
    int waiting_baseline;
    int duration_ms;
    int waiting_duration_ms;
    int warmup_ms;
    int rounds;
    int timeout_ms;
    enum placement placement;
    struct simulation_settings simulation;
    const char *csv_path;
    const char *json_path;
    const char *svg_directory;
    bool quiet;
    bool verbose;
};

extern const char *const workload_names[WORKLOAD_COUNT];
extern const enum group workload_groups[WORKLOAD_COUNT];
extern const char *const group_names[GROUP_COUNT];

static inline bool is_simulated(const struct options *options)
{
    return options->simulation.transfer_ns > 0;
}

/* Exits after --help, --list and --version, and dies on a bad option. */
void parse_options(struct options *options, int argc, char **argv, int cores);

/* The rest is shared with itm-sim's command line. */
enum {
    OPTION_WARMUP = 256,
    OPTION_TIMEOUT,
    OPTION_CSV,
    OPTION_JSON,
    OPTION_SVG,
    FIRST_FREE_OPTION,
};

#define SHARED_OPTIONS "w:r:t:d:n:b:qvh"
/* clang-format off */
#define SHARED_LONG_OPTIONS \
    {"workloads", required_argument, NULL, 'w'}, \
    {"runtimes", required_argument, NULL, 'r'}, \
    {"threads", required_argument, NULL, 't'}, \
    {"duration", required_argument, NULL, 'd'}, \
    {"rounds", required_argument, NULL, 'n'}, \
    {"warmup", required_argument, NULL, OPTION_WARMUP}, \
    {"timeout", required_argument, NULL, OPTION_TIMEOUT}, \
    {"baseline", required_argument, NULL, 'b'}, \
    {"csv", required_argument, NULL, OPTION_CSV}, \
    {"json", required_argument, NULL, OPTION_JSON}, \
    {"svg", required_argument, NULL, OPTION_SVG}, \
    {"quiet", no_argument, NULL, 'q'}, \
    {"verbose", no_argument, NULL, 'v'}, \
    {"help", no_argument, NULL, 'h'}
/* clang-format on */

void apply_option(struct options *options, int option, const char *argument);
int parse_number(const char *option, const char *text, int least, int most);
/* The name may be NULL. */
void choose_baselines(struct options *options, const char *name);

#endif
