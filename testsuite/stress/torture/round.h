/* A round: threads run random transactions, and a sequential replay must then agree with them. */
#ifndef TORTURE_ROUND_H
#define TORTURE_ROUND_H

#include "actor.h"

struct round {
    uint64_t seed;
    struct profile profile;
    struct world *world;
    struct record *records; /* lane by lane */
    size_t lane_length;
};

/* lanes.c: fills in the records, and adds to the counts of events. */
void run_lanes(const struct round *round, uint64_t events[EVENTS]);

/* replay.c: sorts the records. */
void check_by_replay(const struct round *round);

/* sleepers/round.c: in place of those two. It has no use for the world and the records. */
void run_sleepers(const struct round *round, uint64_t events[EVENTS]);

#endif
