#include "delay.h"
#include "failure.h"
#include "internals.h"
#include "round.h"
#include "settings.h"
#include "transaction.h"

#include <pthread.h>
#include <stdatomic.h>
#include <stdlib.h>

enum {
    LONGEST_PAUSE = 200 /* microseconds */
};

struct lane {
    struct actor actor;
    pthread_t thread;
    uint64_t random;
    struct record *records;
    size_t done, length;
};

static pthread_barrier_t start_line;
static atomic_bool lanes_are_running;

/* A pause lets another thread earn a lease, or seize this one's. */
static void *live_briefly(void *argument)
{
    struct lane *lane = argument;
    struct actor *actor = &lane->actor;
    delay_enable(random_next(&lane->random), actor->profile->delay_odds);
    size_t life = 1 + random_below(&lane->random, actor->profile->thread_life);
    for (; life && lane->done < lane->length; life--, lane->done++) {
        uint64_t seed = random_next(&lane->random);
        uint64_t digest = run_transaction(actor, seed, lane->done + 1 == lane->length);
        lane->records[lane->done] =
            (struct record){seed, digest, actor->place, actor->lane, lane->done};
        if (random_one_in(&lane->random, actor->profile->pause_odds))
            sleep_microseconds(random_below(&lane->random, LONGEST_PAUSE));
    }
    return NULL;
}

static void *run_lane(void *argument)
{
    struct lane *lane = argument;
    pthread_barrier_wait(&start_line);
    for (; lane->done < lane->length; lane->actor.events[THREADS]++)
        pthread_join(start_thread(live_briefly, lane), NULL);
    return NULL;
}

static void *switch_methods(void *argument)
{
    struct lane *lane = argument;
    delay_enable(random_next(&lane->random), 2);
    do {
        internals_switch_method(random_next(&lane->random));
        lane->actor.events[SWITCHES]++;
        sleep_microseconds(random_below(&lane->random, LONGEST_PAUSE));
    } while (atomic_load_explicit(&lanes_are_running, memory_order_relaxed));
    return NULL;
}

static void init_lane(struct lane *lane, const struct round *round, unsigned number)
{
    lane->random = digest_add(digest_add(0, round->seed), number);
    lane->actor = (struct actor){.world = round->world,
                                 .profile = &round->profile,
                                 .lane = number,
                                 .noise = random_next(&lane->random)};
    if (number) {
        lane->records = round->records + (number - 1) * round->lane_length;
        lane->length = round->lane_length;
    }
}

/* Lane 0 runs no transactions: it switches methods. */
void run_lanes(const struct round *round, uint64_t events[EVENTS])
{
    unsigned last = (unsigned)settings.threads;
    struct lane *lanes = must_allocate((last + 1) * sizeof *lanes);
    for (unsigned number = 0; number <= last; number++)
        init_lane(&lanes[number], round, number);

    pthread_barrier_init(&start_line, NULL, last);
    atomic_store_explicit(&lanes_are_running, true, memory_order_relaxed);
    if (settings.switching)
        lanes[0].thread = start_thread(switch_methods, &lanes[0]);
    for (unsigned number = 1; number <= last; number++)
        lanes[number].thread = start_thread(run_lane, &lanes[number]);
    for (unsigned number = 1; number <= last; number++)
        pthread_join(lanes[number].thread, NULL);
    atomic_store_explicit(&lanes_are_running, false, memory_order_relaxed);
    if (settings.switching)
        pthread_join(lanes[0].thread, NULL);
    pthread_barrier_destroy(&start_line);

    for (unsigned number = 0; number <= last; number++)
        for (size_t event = 0; event < EVENTS; event++)
            events[event] += lanes[number].actor.events[event];
    free(lanes);
}
