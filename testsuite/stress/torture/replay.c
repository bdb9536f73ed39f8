#include "failure.h"
#include "journal.h"
#include "order.h"
#include "round.h"
#include "settings.h"
#include "transaction.h"

#include <stdlib.h>

/* Transactions that share a place only read, so any order that keeps each lane's will do. */
static int compare_records(const void *first, const void *second)
{
    const struct record *a = first, *b = second;
    int order = order_compare(&a->place, &b->place);
    return order ? order : (a->number > b->number) - (a->number < b->number);
}

struct stand_in {
    struct actor actor;
    size_t done;
};

static void replay(struct stand_in *lane, const struct record *record, size_t lane_length)
{
    REQUIRE(record->number == lane->done++, "transaction %zu of lane %u is out of program order",
            record->number, record->lane);
    REQUIRE(run_transaction(&lane->actor, record->seed, lane->done == lane_length) ==
                record->digest,
            "reads differ from the replay's in transaction %zu of lane %u", record->number,
            record->lane);
}

void check_by_replay(const struct round *round)
{
    static struct world model;
    static struct journal journal;
    world_init(&model, round->seed);
    struct stand_in *lanes = must_allocate(settings.threads * sizeof *lanes);
    for (unsigned i = 0; i < settings.threads; i++)
        lanes[i].actor = (struct actor){
            .world = &model, .profile = &round->profile, .journal = &journal, .lane = i + 1};

    size_t count = settings.threads * round->lane_length;
    qsort(round->records, count, sizeof *round->records, compare_records);
    for (const struct record *record = round->records; record < round->records + count; record++)
        replay(&lanes[record->lane - 1], record, round->lane_length);

    world_require_equal(round->world, &model);
    world_free_blocks(&model);
    free(lanes);
}
