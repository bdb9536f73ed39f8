/* The work of a tick, and its pace. */
#include "gate/tick.h"

#include "base/wait.h"
#include "gate/backoff.h"
#include "gate/gate.h"
#include "gate/phase.h"
#include "gate/turn_queue.h"
#include "thread/scan_list.h"

#include <sched.h>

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
    return itm_queue_is_empty() &&
           !(itm_phase.tuner &&
             atomic_load_explicit(&itm_gate_was_contended, memory_order_relaxed));
}

/* Threads that wait for a preempted one give up their time slices to it. If it kept the CPU, it
 * would be preempted inside a transaction again, and starve them. */
static void return_borrowed_cpu(struct itm_tx *tx)
{
    if (atomic_load_explicit(&itm_thread(tx)->was_yielded_to, memory_order_relaxed)) {
        atomic_store_explicit(&itm_thread(tx)->was_yielded_to, false, memory_order_relaxed);
        sched_yield();
    }
}

void itm_tick(struct itm_tx *tx)
{
    if (all_is_quiet(tx)) {
        itm_thread(tx)->until_tick = QUIET_INTERVAL;
        return;
    }
    uint64_t now = itm_now();
    uint64_t interval =
        itm_seat(tx)->tick_interval * TICK_PERIOD / (now - itm_seat(tx)->last_tick + 1) + 1;
    itm_seat(tx)->tick_interval =
        interval < LONGEST_INTERVAL ? (uint32_t)interval : LONGEST_INTERVAL;
    itm_thread(tx)->until_tick = (int32_t)itm_seat(tx)->tick_interval - 1;
    itm_seat(tx)->last_tick = now;

    if (itm_phase.tuner)
        itm_phase.tuner(tx, now);
    itm_gate_end_turn_if_over(tx, now);
    if (itm_current_method()->kind == ITM_SOFTWARE)
        itm_scan_list_sweep(now);
    return_borrowed_cpu(tx);
    itm_make_way_if_asked(tx);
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
