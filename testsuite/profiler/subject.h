/* For the programs that get profiled. Each runs the scenario that its first argument names. */
#ifndef PROFILER_SUBJECT_H
#define PROFILER_SUBJECT_H

#include <itm-alt/stats.h>

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* A function that keeps its name and its transaction. */
#define SITE __attribute__((noinline, noclone))

#define REQUIRE(condition) ((condition) ? (void)0 : give_up(__LINE__, #condition))

static inline void give_up(int line, const char *condition)
{
    printf("line %d: %s is false\n", line, condition);
    fflush(stdout);
    _exit(EXIT_FAILURE);
}

static inline pthread_t start_thread(void *(*body)(void *))
{
    pthread_t thread;
    REQUIRE(!pthread_create(&thread, NULL, body, NULL));
    return thread;
}

ITM_PURE static inline struct itm_stats totals(void)
{
    struct itm_stats stats;
    REQUIRE(itm_stats_read(&stats, sizeof stats));
    return stats;
}

struct scenario {
    const char *name;
    void (*run)(void);
};

/* The arguments after the scenario's name. */
static char **arguments;

/* The list ends with an empty entry. */
static inline int run_scenario(const struct scenario *scenario, char **argv)
{
    REQUIRE(argv[1]);
    while (scenario->name && strcmp(scenario->name, argv[1]) != 0)
        scenario++;
    REQUIRE(scenario->name);
    arguments = argv + 2;
    scenario->run();
    return EXIT_SUCCESS;
}

#endif
