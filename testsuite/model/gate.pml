/* The gate's word: gate/gate.[ch], gate/gate_wait.c and the plain begin of arch/x86_64, whose
 * profiled path takes the same steps.
 *
 * Modelled, one step per shared access: taking and releasing, the claim and the hand-over, the
 * lease, its recall, the answer and the remote fence, and promises that expire at any time. Stores
 * to a thread's state word pass through a store buffer, which drains at any time, at the thread's
 * next other store, and at a remote fence. Two threads run transactions, for ever or until they
 * fall idle, and may earn leases. One may never get a CPU again while it waits, and a fork may
 * recall a lease for nobody. No two may be inside at once, and nothing may deadlock. With
 * -DVISITORS one thread runs transactions, and two that take the gate once from outside compete for
 * its leases. With -DFAIRNESS every promise is taken up in time, and the owner of the turn must get
 * in once it has claimed or recalled.
 *
 * Left out: other stores take effect at once; a timed sleep is a wait for a change. Streaks and
 * times are free choices. turns.pml has the tickets, and phases.pml has speculation. */

/* HAS_ALL_STEPS keeps the search short. */
#ifdef VISITORS
#define THREADS 3
#define LESSEES 1
#define HAS_ALL_STEPS false
#else
#define THREADS 2
#define LESSEES 2
#define HAS_ALL_STEPS true
#endif

/* Enough to earn a lease, lose it, earn another and use that. */
#define RUNS_BESIDE_VISITORS 3

/* A thread's name is its number plus one. */
#define NOBODY 0
#define ME (_pid + 1)
#define OWNS_TURN (_pid == 1)

#define FREE 0
#define LEASED 0
#define HELD 1
#define PROMISED 2
#define VALUE(name, state) (4 * (name) + (state))
#define MINE(state) VALUE(ME, state)
#define IS_LEASE(w) ((w) && (w) % 4 == LEASED)

byte word, claimant, lessee;
bool may_have_lease[THREADS + 1];
byte threads_inside;

/* The lease's number: its low bit, and the threads that have read the rest since it changed. */
bool is_fenced;
byte knows_number;

#ifdef FAIRNESS
#define PROMISES_EXPIRE false
#define MAY_LOSE_CPU false
bool owner_is_waiting;
#define set_waiting(value) owner_is_waiting = (OWNS_TURN -> value : owner_is_waiting)
ltl gets_in { [] <> !owner_is_waiting }
#else
#ifdef PROMISE_NEVER_EXPIRES
#define PROMISES_EXPIRE false
#else
#define PROMISES_EXPIRE true
#endif
#define MAY_LOSE_CPU (HAS_ALL_STEPS && _pid == 1)
#define set_waiting(value) skip
#endif

/* Stores to a state word alternate between 1 and 0, so a count describes the buffer. */
#define BUFFER_SIZE 2
bit state[THREADS + 1];
byte buffered[THREADS + 1];

inline toggle_state() {
    d_step {
        if
        :: buffered[ME] == BUFFER_SIZE -> state[ME] = !state[ME]
        :: else -> buffered[ME]++
        fi
    }
}

#define announce() toggle_state()
#define set_outside() toggle_state()

inline drain(name) {
    state[name] = state[name] ^ buffered[name] % 2;
    buffered[name] = 0
}

inline store(variable, value) {
    d_step { drain(ME); variable = value }
}

inline change(variable, from, to) {
    d_step {
        drain(ME);
        swapped = variable == from;
        variable = (swapped -> to : variable)
    }
}

/* The holder's side */

inline unlock() {
    if
#ifndef NO_HAND_OVER
    :: claimant ->
        d_step { drain(ME); other = claimant; claimant = NOBODY };
        d_step { word = (other -> VALUE(other, PROMISED) : FREE); other = NOBODY }
#endif
    :: else -> store(word, FREE)
    fi
}

inline drop_lease() {
    if
    :: may_have_lease[ME] ->
        change(word, MINE(LEASED), MINE(HELD));
#ifdef NO_ANSWER
        may_have_lease[ME] = !swapped;
#else
        may_have_lease[ME] = false;
#endif
        if
        :: d_step { swapped -> swapped = false; lessee = NOBODY }; unlock()
        :: else
        fi
    :: else
    fi
}

inline offer_lease() {
    store(may_have_lease[ME], true);
#ifndef KEEP_OLD_FENCE
    d_step { is_fenced = false; knows_number = 0 };
#endif
    lessee = ME;
    word = MINE(LEASED)
}

inline leave() {
    if
    :: word == MINE(LEASED)
    :: word == MINE(HELD) ->
        if
        :: unlock()
        :: !claimant -> offer_lease()
        fi
    :: else -> drop_lease()
    fi
}

/* The waiter's side. `swapped` says at the end of a step whether it has the gate. */

inline withdraw_claim() {
    d_step { claimant = (claimant == ME -> NOBODY : claimant) }
}

inline await_holder() {
    if
    :: d_step { OWNS_TURN -> claimant = ME; set_waiting(true) }
    :: d_step { !OWNS_TURN && HAS_ALL_STEPS && !claimant -> claimant = ME };
        if
        :: withdraw_claim()
        :: true
        fi
    :: true
    fi;
    d_step { word != seen -> seen = 0 }
}

inline put_own_name() {
    atomic {
        change(word, seen, MINE(PROMISED));
        set_waiting((owner_is_waiting || swapped));
        swapped = false;
        seen = 0
    }
}

inline take_word_from_promise() {
    atomic { change(word, seen, MINE(HELD)); seen = 0; other = NOBODY };
    if
    :: swapped -> lessee = NOBODY
    :: else
    fi
}

inline fence() {
#ifndef NO_REMOTE_FENCE
    d_step { drain(other) };
#endif
    is_fenced = is_fenced || knows_number & 1 << _pid;
#ifdef NO_LOOK_AFTER_FENCE
    take_word_from_promise()
#endif
}

#ifdef TAKE_ANY_PROMISE
#define IS_FOREIGN false
#else
#define IS_FOREIGN (seen != MINE(PROMISED))
#endif

/* `other` is the silent lessee, which was outside just now, or nobody. */
inline take_promise() {
    if
    :: IS_FOREIGN ->
        if
        :: PROMISES_EXPIRE || seen == VALUE(NOBODY, PROMISED) -> put_own_name()
        :: word != seen
        fi
    :: !IS_FOREIGN && other && !was_fenced ->
        if
        :: fence()
        :: !may_have_lease[other] || word != seen
        fi
    :: else -> take_word_from_promise()
    fi
}

inline read_number() {
    was_fenced = is_fenced;
    knows_number = knows_number | 1 << _pid
}

inline try_once() {
    if
    :: atomic { seen == FREE -> change(word, FREE, MINE(HELD)) }
    :: atomic { IS_LEASE(seen) -> put_own_name() }
    :: seen & HELD -> await_holder()
    :: atomic { seen & PROMISED -> other = lessee };
        other = (may_have_lease[other] -> other : NOBODY);
        if
        :: !state[other] -> take_promise()
        :: state[other] && (!may_have_lease[other] || word != seen)
        fi
    fi
}

inline take() {
    change(word, FREE, MINE(HELD));
    do
    :: swapped -> break
    :: d_step { !swapped -> read_number(); seen = 0; other = NOBODY }; seen = word; try_once()
    :: !swapped && MAY_LOSE_CPU -> goto end
    od;
    atomic {
        withdraw_claim();
        swapped = false; was_fenced = false; seen = 0; other = NOBODY;
        knows_number = knows_number & ~(1 << _pid)
    }
}

inline run_alone() {
    d_step { threads_inside++; assert(threads_inside == 1); set_waiting(false) };
    threads_inside--
}

inline announce_and_look() {
#ifdef LOOK_BEFORE_ANNOUNCING
    swapped = word == MINE(LEASED);
    announce()
#else
    announce();
    swapped = word == MINE(LEASED)
#endif
}

/* A plain commit does not look at the gate. A plain begin may step back, and then start again. */
inline run_transaction() {
    announce_and_look();
    if
    :: d_step { swapped -> swapped = false }
    :: else ->
        if
        :: HAS_ALL_STEPS && may_have_lease[ME] -> set_outside(); announce()
        :: true
        fi;
        drop_lease();
        take()
    fi;
    run_alone();
    set_outside();
    if
    :: HAS_ALL_STEPS || !may_have_lease[ME] -> leave()
    :: may_have_lease[ME]
    fi
}

active [THREADS] proctype thread() {
    bool swapped, was_fenced;
    byte seen, other, runs;
    do
#ifdef VISITORS
    :: d_step { _pid < LESSEES && runs < RUNS_BESIDE_VISITORS -> runs++ }; run_transaction()
    :: _pid >= LESSEES -> take(); run_alone(); unlock(); break
#else
    :: run_transaction()
    :: may_have_lease[ME] -> drop_lease()
#endif
    :: break
    od;
end:
}

active [LESSEES] proctype store_buffer() {
#define OWNER (_pid - THREADS + 1)
end:
    do
    :: d_step { buffered[OWNER] -> buffered[OWNER]--; state[OWNER] = !state[OWNER] }
    od
}

active proctype forker() {
end:
    do
    :: d_step { HAS_ALL_STEPS && IS_LEASE(word) -> word = VALUE(NOBODY, PROMISED) }
    od
}
