/* Whether a thread is *eager*: it wants the gate again almost as soon as it has left it.
 *
 * Two eager threads gain nothing by alternating, since moving the gate and the data between caches
 * takes longer than their pauses. So they take turns, and any other thread *visits*: it goes
 * straight to the gate. Each thread times a few of its own pauses, which does not depend on how far
 * apart the cores are. After a long absence even an eager thread may visit for a while. */
#ifndef ITM_GATE_PACE_H
#define ITM_GATE_PACE_H

#include "base/wait.h"
#include "gate/turns.h"

/* About two cache misses. */
#define ITM_EAGER_PAUSE 250
#define ITM_LONGEST_COUNTED_PAUSE 2000
#define ITM_ABSENCE (80 * ITM_MICROSECOND)

enum {
    ITM_TICKS_TIMED_AFTER_WAIT = 8
};

ITM_INLINE bool itm_is_eager(const struct itm_tx *tx, uint64_t now)
{
    return itm_seat(tx)->usual_pause < ITM_EAGER_PAUSE && now >= itm_seat(tx)->may_visit_until;
}

/* A new thread is not eager, but one short pause makes it so. */
ITM_INLINE void itm_pace_init(struct itm_tx *tx)
{
    itm_seat(tx)->usual_pause = ITM_EAGER_PAUSE;
    itm_seat(tx)->times_its_pause = false;
}

/* At the start of a transaction, whenever the time is known. */
ITM_INLINE void itm_note_arrival(struct itm_tx *tx, uint64_t now)
{
    struct itm_seat *seat = itm_seat(tx);
    uint64_t away = now - seat->last_seen;
    seat->last_seen = now;
    if (away > ITM_ABSENCE)
        seat->may_visit_until = now + (away < ITM_TURN ? away : ITM_TURN) / 8;
    if (seat->times_its_pause) {
        int32_t pause =
            away < ITM_LONGEST_COUNTED_PAUSE ? (int32_t)away : ITM_LONGEST_COUNTED_PAUSE;
        seat->usual_pause += (pause - seat->usual_pause) / 16;
        seat->times_its_pause = false;
    }
}

/* After the commit that follows a tick, if that asked for it. */
ITM_INLINE void itm_note_departure(struct itm_tx *tx)
{
    itm_seat(tx)->last_seen = itm_now();
    itm_seat(tx)->times_its_pause = true;
    itm_hasten_tick(tx, INT32_MAX);
}

/* A wait is no part of the thread's own pace. */
ITM_INLINE void itm_note_wait(struct itm_tx *tx, uint64_t end)
{
    struct itm_seat *seat = itm_seat(tx);
    seat->last_seen = end;
    seat->ticks_to_time = ITM_TICKS_TIMED_AFTER_WAIT;
}

#endif
