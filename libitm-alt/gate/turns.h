/* Turns at the gate, for eager threads and for any waiter that has not had it for long.
 *
 * They draw tickets and sleep, and only the owner of the turn contends. The next in line takes the
 * turn when its time is up or its owner has gone idle. Nobody hands it over: every waiter has a
 * deadline that follows from its place, after which it takes the turn past those ahead. So a waiter
 * that gets no CPU delays the rest by a bounded time, and has its turn when it runs again.
 *
 * None of this is needed for exclusion, so races here only cost time. */
#ifndef ITM_GATE_TURNS_H
#define ITM_GATE_TURNS_H

#include "base/wait.h"
#include "gate/part.h"

#ifndef ITM_TURN
#define ITM_TURN (500 * ITM_MICROSECOND)
#endif

/* Returns the time, with tx as the owner. */
uint64_t itm_await_turn(struct itm_tx *tx);

bool itm_owns_turn(const struct itm_tx *tx);

/* Whether tx is the owner, and has time left or nobody behind it. */
bool itm_turn_goes_on(const struct itm_tx *tx, uint64_t now);

/* A turn counts from when its owner has the gate. */
void itm_start_turn_at(uint64_t time);

/* Does nothing unless tx is the owner. */
void itm_end_turn(const struct itm_tx *tx);

int32_t itm_tickets_waiting(void);

ITM_INLINE bool itm_anyone_awaits_turn(void)
{
    return itm_tickets_waiting() > 0;
}

/* Whether the next in line should have come by now. It may be waiting for the caller's CPU. */
bool itm_turn_is_overdue(uint64_t now);

/* Lets all waiters go. */
void itm_turns_dismiss(void);

#endif
