/* The tickets for turns at the gate: gate/turns.c.
 *
 * Every waiter has a deadline, so no race there can hang one. But the deadline of a place far back
 * is milliseconds away, so a waiter that has come to the front, or has been passed, must hear its
 * bell. Modelled, one step per shared access: three threads draw a ticket each, sleep, and take the
 * turn. The next in line takes it at any time. The last thread's deadline may pass at any place, so
 * that it takes the turn past those ahead. For the others a sleep further back than the first place
 * has no time-out and no spurious return, so a missed bell is a deadlock.
 *
 * Left out: weak memory, the owner and the times, tickets that share a bell, and dismissal. */

#define THREADS 3
#define MAY_PASS (_pid == THREADS - 1)

byte last_drawn, last_served;
byte bells[THREADS + 2];

/* The code's loop around a compare-and-swap is one step here. */
inline serve() {
    d_step { passed = last_served; last_served = (ticket > last_served -> ticket : last_served) };
    do
    :: passed + 1 < ticket ->
        passed++;
#ifndef NO_BELL_FOR_THE_PASSED
        bells[passed]++
#endif
    :: else -> break
    od
}

inline ring_for_next() {
    if
    :: last_served == ticket && last_drawn > ticket -> bells[ticket + 1]++
    :: else
    fi
}

active [THREADS] proctype thread() {
    byte ticket, rings, passed;
    bool is_far_back;
    d_step { last_drawn++; ticket = last_drawn };
    do
    :: rings = bells[ticket];
        is_far_back = ticket > last_served + 1;
        if
        :: !is_far_back || MAY_PASS -> break
        :: is_far_back && bells[ticket] != rings
        fi
    od;
    serve();
    ring_for_next()
}
