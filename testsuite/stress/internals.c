/* The torture test's view behind the ABI; see torture/internals.h. */
#include "torture/internals.h"

#include "abi/threads.h"
#include "gate/gate.h"
#include "gate/pace.h"
#include "gate/phase.h"
#include "method/methods.h"
#include "method/part.h"
#include "thread/registry.h"
#include "torture/delay.h"
#include "torture/failure.h"

enum {
    STREAK_FOR_LEASE = 2
};

/* Counts the transactions that ran alone, which do not move the clock. Nothing speculates while it
 * changes. Relaxed, so that it gives the thread sanitizer no ordering that the library lacks. */
static _Atomic uint64_t epoch;

/* The first race window after a software commit comes while the snapshot is still its time. */
static _Thread_local bool awaits_commit_time;
static _Thread_local uint64_t commit_time;

/* Under 2pl, any moment at which a transaction has all its locks gives its place. Adds are locked
 * only in the commit, so each race window there moves the place on. */
static _Thread_local struct actor *committer;

static void take_next_epoch(struct actor *actor)
{
    actor->place =
        (struct place){.epoch = atomic_fetch_add_explicit(&epoch, 1, memory_order_relaxed) + 1};
}

#ifdef ITM_TEST_RACE_WINDOWS
void itm_race_window(void)
{
    if (!itm_sets_use_marks(itm_self))
        committer = NULL;
    if (committer)
        take_next_epoch(committer);
    if (awaits_commit_time && !itm_depth(itm_self)) {
        commit_time = itm_thread(itm_self)->snapshot;
        awaits_commit_time = false;
    }
    delay_sometimes();
}
#endif

void internals_place_before_end(struct actor *actor)
{
    const struct itm_tx *tx = itm_self;
    committer = itm_sets_use_marks(tx) ? actor : NULL;
    awaits_commit_time = tx->method && !itm_sets_use_marks(tx);
    if (awaits_commit_time)
        actor->place = (struct place){atomic_load_explicit(&epoch, memory_order_relaxed),
                                      itm_thread(tx)->snapshot, true};
    else
        take_next_epoch(actor);
}

/* A reader commits as of its snapshot. A writer's commit moves the snapshot to its own time. */
void internals_place_after_commit(struct actor *actor)
{
    struct place *place = &actor->place;
    committer = NULL;
    REQUIRE(!awaits_commit_time, "no race window follows a software commit");
    if (place->only_read && commit_time != place->time)
        *place = (struct place){.epoch = place->epoch, .time = commit_time};
}

void internals_tend_thread(struct actor *actor)
{
    struct itm_tx *tx = itm_self;
    if (actor->profile->eager_lanes >> actor->lane % 64 & 1)
        itm_seat(tx)->usual_pause = 0;
    if (actor->profile->unfenced_lanes >> actor->lane % 64 & 1)
        itm_sets(tx)->rounds_to_fence = 0;
    actor->events[UNFENCED] += (tx->paths.load & ~ITM_LOAD_OBSERVED) == ITM_LOAD_UNFENCED;
    if (tx->method || tx->in_region)
        return;
    actor->events[IN_TURN] += itm_owns_turn(tx);
    actor->events[LEASED] += itm_gate_word() != itm_gate_value(tx, ITM_GATE_HELD);
    itm_gate.streak_for_lease = STREAK_FOR_LEASE;
}

void internals_switch_method(size_t number)
{
    static const struct itm_method *const methods[] = {&itm_gl,    &itm_tl2, &itm_ml_wt,
                                                       &itm_gl_wt, &itm_2pl, &itm_rtm};
    static size_t usable;
    if (!usable)
        usable = COUNT_OF(methods) - (itm_rtm_obstacle() != NULL);
    struct itm_tx *tx = itm_is_attached(itm_self) ? itm_self : itm_attach_thread();
    itm_gate_lock(tx);
    itm_switch_method(tx, methods[number % usable]);
    itm_gate_unlock();
}
