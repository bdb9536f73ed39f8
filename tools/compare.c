/* itm-alt compare */
#include "commands.h"
#include "input.h"
#include "library.h"
#include "methods.h"
#include "preload.h"
#include "process.h"
#include "program/program.h"
#include "text.h"

#include <err.h>
#include <fcntl.h>
#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <time.h>
#include <unistd.h>

struct contender {
    const struct request *request;
    const struct method *method; /* NULL for stock */
    double *seconds;             /* of each run */
    double median;
    unsigned failures;
    const char *first_failure;
};

struct contest {
    struct contender *contenders;
    size_t count;
};

static void enter(struct contest *contest, const struct request *request,
                  const struct method *method)
{
    contest->contenders =
        resized(contest->contenders, contest->count + 1, sizeof *contest->contenders);
    contest->contenders[contest->count++] = (struct contender){
        .request = request,
        .method = method,
        .seconds = resized(NULL, request->runs, sizeof(double)),
    };
}

static bool runs_on_stock(const struct program *program)
{
    bool needs_ours = program->missing_library && !strcmp(program->missing_library, LIBRARY_SONAME);
    if (program->runtime == RUNTIME_ALT || needs_ours)
        puts("Not run on stock: the program binds to libitm-alt already.");
    else if (program->runtime == RUNTIME_OTHER)
        puts("Not run on stock: the program binds to another runtime.");
    else
        return true;
    return false;
}

static bool runs_on_ours(const struct program *program)
{
    const char *obstacle = preload_obstacle(program);
    if (!obstacle || program->runtime == RUNTIME_ALT)
        return true;
    printf("Not run on libitm-alt: the program %s, so preloading cannot work.\n", obstacle);
    return false;
}

static void choose_contenders(struct contest *contest, const struct request *request)
{
    struct program program = find_program(request->command[0]);
    require_executable(&program);
    find_runtime(&program);
    if (!program.transactions_in)
        puts("No transactions were found in the program itself. The rows differ only if it starts\n"
             "or loads code that has some, and \"stock\" is whichever runtime that code binds to.");
    if (runs_on_stock(&program))
        enter(contest, request, NULL);
    if (runs_on_ours(&program)) {
        struct method_list methods = library_methods();
        for (size_t i = 0; i < methods.count; i++)
            enter(contest, request, &methods.items[i]);
    }
    if (!contest->count)
        errx(EXIT_OWN_ERROR, "nothing to compare");
}

static void start_contender(const void *argument)
{
    const struct contender *contender = argument;
    unsetenv(METHOD_VARIABLE);
    if (contender->method) {
        setenv(METHOD_VARIABLE, contender->method->name, 1);
        preload_library();
    }
    adopt_input();
    int nothing = open("/dev/null", O_WRONLY);
    dup2(nothing, STDOUT_FILENO);
    dup2(nothing, STDERR_FILENO);
    execute(contender->request->command);
}

static const char *describe_failure(struct outcome outcome)
{
    if (outcome.timed_out)
        return "timed out";
    if (WIFSIGNALED(outcome.status))
        return text_of("signal %d, %s", WTERMSIG(outcome.status),
                       strsignal(WTERMSIG(outcome.status)));
    return text_of("exit status %d", WEXITSTATUS(outcome.status));
}

static double clock_seconds(void)
{
    struct timespec time;
    clock_gettime(CLOCK_MONOTONIC, &time);
    return (double)time.tv_sec + (double)time.tv_nsec / 1e9;
}

/* Returns whether the time may include waiting for whoever writes our input. */
static bool run_once(struct contender *contender, unsigned round, struct outcome *outcome)
{
    struct supervision supervision = {.own_group = true, .timeout = contender->request->timeout};
    offer_input();
    double start = clock_seconds();
    *outcome = supervise(start_contender, contender, supervision);
    contender->seconds[round] = clock_seconds() - start;
    /* It was meant for the whole comparison. */
    if (outcome->passed_signal)
        raise(outcome->passed_signal);
    return withdraw_input();
}

static void time_run(struct contender *contender, unsigned round)
{
    struct outcome outcome;
    if (run_once(contender, round, &outcome)) {
        puts("One run is repeated, as it read input that was still arriving.");
        run_once(contender, round, &outcome);
    }
    if (outcome.status != 0 && contender->failures++ == 0)
        contender->first_failure = describe_failure(outcome);
}

/* Each round starts one further on, so that none always runs first, on cold caches. */
static void run_round(struct contest *contest, unsigned round)
{
    for (size_t i = 0; i < contest->count; i++)
        time_run(&contest->contenders[(i + round) % contest->count], round);
}

static int by_value(const void *left, const void *right)
{
    double first = *(const double *)left, second = *(const double *)right;
    return (first > second) - (first < second);
}

static int by_rank(const void *left, const void *right)
{
    const struct contender *first = left, *second = right;
    int failed_last = (first->failures > 0) - (second->failures > 0);
    return failed_last ? failed_last : by_value(&first->median, &second->median);
}

static void print_row(const struct contender *row, size_t rank, double stock_median)
{
    const char *name = row->method ? row->method->name : "stock";
    unsigned runs = row->request->runs;
    if (row->failures) {
        printf("%4s  %-8s  FAILED in %u of %u runs: %s\n", "-", name, row->failures, runs,
               row->first_failure);
        return;
    }
    printf("%4zu  %-8s %9.4f %9.4f %9.4f %9s", rank, name, row->median, row->seconds[0],
           row->seconds[runs - 1],
           stock_median > 0 ? text_of("%.2fx", stock_median / row->median) : "-");
    if (row->method && row->method->obstacle)
        printf("  (falls back: %s)", row->method->obstacle);
    putchar('\n');
}

static void print_ranking(struct contest *contest, unsigned runs)
{
    double stock_median = 0;
    for (size_t i = 0; i < contest->count; i++) {
        struct contender *row = &contest->contenders[i];
        qsort(row->seconds, runs, sizeof *row->seconds, by_value);
        row->median = (row->seconds[(runs - 1) / 2] + row->seconds[runs / 2]) / 2;
        if (!row->method && !row->failures)
            stock_median = row->median;
    }
    qsort(contest->contenders, contest->count, sizeof *contest->contenders, by_rank);

    printf("Wall-clock seconds over %u run%s of each:\n", runs, runs == 1 ? "" : "s");
    printf("%4s  %-8s %9s %9s %9s %9s\n", "rank", "runtime", "median", "fastest", "slowest",
           "speed-up");
    for (size_t i = 0; i < contest->count; i++)
        print_row(&contest->contenders[i], i + 1, stock_median);
}

int compare_command(const struct request *request)
{
    struct contest contest = {0};
    choose_contenders(&contest, request);
    prepare_input();
    for (unsigned round = 0; round < request->runs; round++)
        run_round(&contest, round);
    print_ranking(&contest, request->runs);
    return contest.contenders[contest.count - 1].failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
