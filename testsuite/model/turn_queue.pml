/* The queue for the gate: gate/turn_queue.c.
 *
 * Modelled, one step per shared access: joining, sleeping, leaving, giving up a place at a
 * deadline, coming back to it, and skipping it. Three threads join for ever or fall idle, and two
 * of them may give up. For the third the futex has no time-out and no spurious return, so a lost
 * wake-up or a broken link is a deadlock. There must never be two heads, and once all are idle the
 * queue must be empty.
 *
 * Left out: weak memory, the order of turns, and fork. */

#define THREADS 3
#define NOBODY THREADS
#define HAS_DEADLINE (_pid > 0)

mtype = { waiting, asleep, at_head, abandoned, being_skipped };

byte tail = NOBODY;
byte next_in_queue[THREADS] = NOBODY;
mtype signal[THREADS] = waiting;
bool is_in_futex[THREADS];
byte heads, idle_threads;

inline change_own_signal(from, to) {
    d_step {
        changed = signal[_pid] == from;
        signal[_pid] = (changed -> to : signal[_pid])
    }
}

inline append() {
#ifndef APPEND_WHILE_SKIPPED
    signal[_pid] != being_skipped;
#endif
    next_in_queue[_pid] = NOBODY;
    signal[_pid] = waiting;
    d_step { other = tail; tail = _pid; is_head = other == NOBODY };
    d_step {
        if
        :: !is_head -> next_in_queue[other] = _pid
        :: else
        fi;
        other = NOBODY
    }
}

inline give_up() {
#ifdef ABANDON_WITHOUT_SWAP
    d_step { signal[_pid] = abandoned; changed = true }
#else
    change_own_signal(asleep, abandoned)
#endif
}

inline await_turn() {
    change_own_signal(waiting, asleep);
    do
    :: d_step { signal[_pid] == at_head -> is_head = true }; break
    :: signal[_pid] != at_head && HAS_DEADLINE ->
        give_up();
        if
        :: changed -> break
        :: else
        fi
    :: signal[_pid] != at_head ->
        is_in_futex[_pid] = signal[_pid] == asleep;
        d_step { !is_in_futex[_pid] || HAS_DEADLINE -> is_in_futex[_pid] = false }
    od
}

inline join() {
    change_own_signal(abandoned, waiting);
    if
    :: !changed -> append()
    :: else
    fi;
    if
    :: !is_head -> await_turn()
    :: else
    fi;
    changed = false
}

inline find_successor(place) {
    d_step {
        changed = tail == place;
        tail = (changed -> NOBODY : tail)
    };
    if
    :: d_step { changed -> other = NOBODY; changed = false }
    :: d_step { !changed && next_in_queue[place] != NOBODY -> other = next_in_queue[place] }
    fi
}

/* The code's loop around a compare-and-swap is one step here. */
inline pass_signal() {
    d_step {
        found = signal[other];
        signal[other] = (found == abandoned -> being_skipped : at_head)
    }
}

inline leave() {
    find_successor(_pid);
    do
    :: other == NOBODY -> break
    :: else ->
        pass_signal();
        if
        :: d_step { found == abandoned -> skipped = other; found = 0 };
            find_successor(skipped);
            d_step { signal[skipped] = waiting; skipped = 0 }
        :: else ->
            d_step {
                is_in_futex[other] = is_in_futex[other] && found != asleep;
                other = NOBODY;
                found = 0
            }
        fi
    od
}

active [THREADS] proctype thread() {
    bool changed, is_head;
    byte other = NOBODY, skipped;
    mtype found;
    do
    :: join();
        if
        :: atomic { is_head -> heads++; assert(heads == 1); is_head = false };
            heads--;
            leave()
        :: else
        fi
    :: break
    od;
    atomic { idle_threads++; assert(idle_threads < THREADS || tail == NOBODY) }
}
