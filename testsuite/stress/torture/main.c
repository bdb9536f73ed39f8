/* The torture test: random transactions, driven through the ABI by direct calls so that sanitizers
 * can watch, and checked against a sequential replay in commit order. sleepers/ has another kind
 * of round, for wake-ups.
 *
 * The files in and below this directory alone make a program for the ordinary library:
 *     cc -D_GNU_SOURCE -pthread -Iinclude FILES -litm-alt
 * ../build.mk adds ../internals.c and a test build of the library. */
#include "extensions.h"
#include "failure.h"
#include "round.h"
#include "settings.h"

#include <inttypes.h>
#include <libitm.h>
#include <stdio.h>
#include <stdlib.h>
#include <time.h>

static struct profile choose_profile(uint64_t random)
{
    struct profile profile = {.steps = random_next(&random)};
    for (size_t more = random_below(&random, 4); more; more--)
        profile.steps |= random_next(&random);
    profile.most_steps = 2U << random_below(&random, 3);
    profile.delay_odds = 8U << random_below(&random, 5);
    profile.pause_odds = 16U << random_below(&random, 6);
    profile.thread_life = 64U << random_below(&random, 6);
    profile.eager_lanes = random_one_in(&random, 2) ? UINT64_MAX : random_next(&random);
    profile.unfenced_lanes = random_next(&random);
    return profile;
}

static void run_and_replay(struct round *round, uint64_t events[EVENTS])
{
    static struct world world;
    world_init(&world, round->seed);
    round->world = &world;
    round->records = must_allocate(settings.threads * round->lane_length * sizeof *round->records);

    run_lanes(round, events);
    check_by_replay(round);
    world_free_blocks(&world);
    free(round->records);
}

static void run_round(uint64_t seed, uint64_t events[EVENTS])
{
    watch_round(seed);
    struct round round = {.seed = seed, .profile = choose_profile(seed)};
    round.lane_length = (settings.transactions + settings.threads - 1) / settings.threads;
    if (settings.sleepers)
        run_sleepers(&round, events);
    else
        run_and_replay(&round, events);
}

static uint64_t milliseconds_now(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (uint64_t)now.tv_sec * 1000 + (uint64_t)now.tv_nsec / 1000000;
}

static void print_summary(uint64_t rounds, const uint64_t events[EVENTS])
{
    static const char *const names[EVENTS] = {
        [COMMITS] = "commits",
        [RESTARTS] = "restarts",
        [OUTER_CANCELS] = "outer-cancels",
        [INNER_CANCELS] = "inner-cancels",
        [UNINSTRUMENTED] = "uninstrumented",
        [LEASED] = "leased",
        [IN_TURN] = "in-turn",
        [UNFENCED] = "unfenced",
        [WENT_IRREVOCABLE] = "went-irrevocable",
        [PRIVATIZATIONS] = "privatizations",
        [SECOND_ALTERNATIVES] = "second-alternatives",
        [WAITS] = "waits",
        [WAVES] = "waves",
        [HUGE_ONES] = "huge",
        [THREADS] = "threads",
        [SWITCHES] = "switches",
    };
    printf("%s: rounds=%" PRIu64, _ITM_libraryVersion(), rounds);
    for (size_t event = 0; event < EVENTS; event++)
        if (events[event])
            printf(" %s=%" PRIu64, names[event], events[event]);
    putchar('\n');
}

int main(int count, char **arguments)
{
    settings_parse(count, arguments);
    if (settings.blocking || settings.sleepers)
        itm_keep_revocable();
    uint64_t events[EVENTS] = {0};
    uint64_t rounds = 0;
    uint64_t start = milliseconds_now();
    do
        run_round(settings.seed + rounds++, events);
    while (milliseconds_now() - start < settings.milliseconds);
    print_summary(rounds, events);
    return EXIT_SUCCESS;
}
