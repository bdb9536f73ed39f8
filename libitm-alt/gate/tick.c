/* The work of a tick, and its pace. */
#include "gate/tick.h"

#include "base/wait.h"
#include "gate/backoff.h"
#include "gate/gate.h"
#include "gate/pace.h"
#include "gate/phase.h"
#include "thread/forking.h"
#include "thread/scan_list.h"

#define TICK_PERIOD (20 * ITM_MICROSECOND)
/* A handful of cache misses. */
#define HASTY_PERIOD UINT64_C(900)

enum {
    /* Low enough that a thread whose transactions suddenly become long still ticks soon. */
    LONGEST_INTERVAL = 256,
    QUIET_INTERVAL = 1024,
    SHORTEST_BURST = 16
};

static bool all_is_quiet(const struct itm_tx *tx)
{
    if (itm_current_method()->kind != ITM_LOCK_ONLY)
        return !itm_phase.tuner && itm_is_alone_on_scan_list(tx);
    return !itm_seat(tx)->ticks_to_time && !itm_anyone_awaits_turn() &&
           !(itm_phase.tuner &&
             atomic_load_explicit(&itm_gate_was_contended, memory_order_relaxed));
}

/* Threads that wait for a preempted one give up their time slices to it. If it kept the CPU, it
 * would be preempted inside a transaction again, and starve them. */
static void return_borrowed_cpu(struct itm_tx *tx)
{
    if (atomic_load_explicit(&itm_thread(tx)->was_yielded_to, memory_order_relaxed)) {
        atomic_store_explicit(&itm_thread(tx)->was_yielded_to, false, memory_order_relaxed);
        itm_yield();
    }
}

static void set_next_tick(struct itm_tx *tx, uint64_t now)
{
    struct itm_seat *seat = itm_seat(tx);
    uint64_t done = itm_started(tx) - seat->started_at_tick;
    uint64_t interval = done * TICK_PERIOD / (now - seat->last_tick + 1) + 1;
    seat->tick_interval = interval < LONGEST_INTERVAL ? (uint32_t)interval : LONGEST_INTERVAL;
    seat->started_at_tick = itm_started(tx);
    seat->last_tick = now;
    itm_thread(tx)->until_tick = (int32_t)seat->tick_interval - 1;
}

static void give_way_if_overdue(struct itm_tx *tx, uint64_t now)
{
    if (itm_turn_is_overdue(now) && itm_is_eager(tx, now)) {
        itm_gate_drop_lease(tx);
        itm_note_wait(tx, itm_await_turn(tx));
    }
}

bool itm_tick(struct itm_tx *tx)
{
    struct itm_seat *seat = itm_seat(tx);
    bool follows_tick = seat->times_its_pause && seat->tick_interval > 1;
    if (unlikely(itm_is_forking())) {
        itm_thread(tx)->until_tick = 0;
        itm_notice_fork();
        return false;
    }
    if (!seat->times_its_pause && all_is_quiet(tx)) {
        itm_thread(tx)->until_tick = QUIET_INTERVAL;
        return false;
    }
    uint64_t now = itm_now();
    itm_note_arrival(tx, now);
    if (follows_tick) {
        itm_thread(tx)->until_tick = (int32_t)seat->tick_interval - 2;
        return false;
    }
    set_next_tick(tx, now);

    if (itm_phase.tuner)
        itm_phase.tuner(tx, now);
    if (itm_current_method()->kind == ITM_LOCK_ONLY) {
        give_way_if_overdue(tx, now);
        bool is_contended = seat->ticks_to_time || itm_anyone_awaits_turn();
        seat->ticks_to_time -= seat->ticks_to_time > 0;
        return is_contended;
    }
    if (itm_current_method()->kind == ITM_SOFTWARE)
        itm_scan_list_sweep(now);
    return_borrowed_cpu(tx);
    itm_make_way_if_asked(tx);
    return false;
}

void itm_step_aside_if_hasty(struct itm_tx *tx)
{
    const uint32_t like_conflicts = 6;
    /* Both threads have met the other. The one that has only just come back stays. */
    uint64_t started = itm_started(tx);
    if (itm_seat(tx)->tick_interval < TICK_PERIOD / HASTY_PERIOD ||
        started - itm_seat(tx)->stepped_aside_at < SHORTEST_BURST)
        return;
    itm_seat(tx)->stepped_aside_at = started;
    uint64_t start = itm_now();
    itm_back_off(tx, like_conflicts);
    itm_seat(tx)->last_tick += itm_now() - start; /* the pause is no part of its pace */
}
