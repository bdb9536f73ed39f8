/* Starts the threads of a round of sleepers, and takes them through its waves in step. */
#include "../round.h"

#include "../delay.h"
#include "../failure.h"
#include "../settings.h"
#include "wave.h"

#include <pthread.h>
#include <stdlib.h>

enum {
    /* About so many transactions make one waiter's share of a wave. */
    WAVE_COST = 10
};

static pthread_barrier_t end_of_wave;
static uint64_t round_seed, waves;

/* A watch has values up to 12 stripes, and is blind at first from 33. */
static struct wave make_wave(uint64_t number)
{
    static const size_t longest_spans[] = {12, 12, 32, TABLE_SIZE};
    uint64_t random = digest_add(round_seed, number);
    size_t longest = longest_spans[random_below(&random, COUNT_OF(longest_spans))];
    size_t span = 1 + random_below(&random, longest);
    return (struct wave){number, random_next(&random), span};
}

static void *play(void *argument)
{
    struct player *player = argument;
    delay_enable(random_next(&player->actor.noise), player->actor.profile->delay_odds / 4);
    for (uint64_t number = 1; number <= waves; number++) {
        player->wave = make_wave(number);
        if (player->actor.lane)
            wait_through_wave(player);
        else
            wake_wave(player);
        pthread_barrier_wait(&end_of_wave);
    }
    return NULL;
}

void run_sleepers(const struct round *round, uint64_t events[EVENTS])
{
    static struct board board;
    void *node = must_allocate(sizeof(uint64_t));
    board = (struct board){.node.value = (uintptr_t)node};
    round_seed = round->seed;
    waves = 1 + round->lane_length / WAVE_COST;

    unsigned count = (unsigned)settings.threads + 1;
    struct player players[count];
    pthread_t threads[count];
    pthread_barrier_init(&end_of_wave, NULL, count);
    for (unsigned lane = 0; lane < count; lane++)
        players[lane] = (struct player){.actor = {.profile = &round->profile,
                                                  .lane = lane,
                                                  .noise = digest_add(~round->seed, lane)},
                                        .board = &board};
    for (unsigned lane = 0; lane < count; lane++)
        threads[lane] = start_thread(play, &players[lane]);
    for (unsigned lane = 0; lane < count; lane++) {
        pthread_join(threads[lane], NULL);
        for (size_t event = 0; event < EVENTS; event++)
            events[event] += players[lane].actor.events[event];
    }
    pthread_barrier_destroy(&end_of_wave);
    events[WAVES] += waves;
    REQUIRE(!board.tokens.value, "the waiters did not take one token each");
    free((void *)(uintptr_t)board.node.value);
}
