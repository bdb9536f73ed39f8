/* The gate's word: core/gate.[ch], gate/gate_wait.c and the plain begin of arch/x86_64, whose
 * profiled path takes the same steps.
 *
 * Modelled: taking and releasing, the claim and the hand-over, and the lease. Any waiter may recall
 * it, the head of the queue may seize it, and its holder may end its own turn. The head may leave
 * the queue to try a gap. Stores to a thread's state word pass through a store buffer, which drains
 * at any time, at the thread's next write to the gate, and at a remote fence. Two threads run plain
 * and tracked transactions; one of them and a third call itm_gate_lock from outside a transaction.
 * The third, like fork, may give up and leave its mark or reservation behind. Each goes on for ever
 * or falls idle. No two may be inside at once. With -DFAIRNESS, which drops the third, a thread
 * that has joined the queue must get in.
 *
 * Left out: other stores take effect at once; a timed sleep is a wait for the word to change.
 * Streaks, gaps and turns are free choices. The queue is an ideal FIFO that only its head leaves;
 * turn_queue.pml has the real one, and phases.pml has speculation. */

#ifdef FAIRNESS
#define THREADS 2
#else
#define THREADS 3
#endif

#define FREE 0
#define RECALLED 1
#define HELD 2
#define RESERVED 4
#define MY_LEASE (8 * (_pid + 1))
#define IS_LEASE(w) ((w) > RESERVED)
#define HOLDER(w) ((w) / 8 - 1)
#define UNMARKED(w) ((w) & ~RECALLED)
#define HAS_DEADLINE (_pid == 2)

/* Each of these steps goes to one thread only, which keeps the search short. */
#define TRIES_GAPS (_pid == 0)
#define ENDS_TURNS (_pid == 0)
#define RECALLS_EARLY (_pid == 1)

byte word;
bool claim;
chan queue = [THREADS] of { byte };
byte threads_inside;

/* Whether thread 0 has joined the queue and not yet got in. */
bool is_waiting;
#ifdef FAIRNESS
#define set_waiting(value) is_waiting = (_pid == 0 -> value : is_waiting)
#else
#define set_waiting(value) skip
#endif

/* Stores to a state word alternate between 1 and 0, so a count describes the buffer. */
#define BUFFER_SIZE 2
bit state[THREADS];
byte buffered[THREADS];

inline toggle_state() {
    d_step {
        if
        :: buffered[_pid] == BUFFER_SIZE -> state[_pid] = !state[_pid]
        :: else -> buffered[_pid]++
        fi
    }
}

#define announce() toggle_state()
#define set_outside() toggle_state()

inline drain(thread) {
    state[thread] = state[thread] ^ buffered[thread] % 2;
    buffered[thread] = 0
}

inline store_word(new_word) {
    d_step { drain(_pid); word = new_word; swapped = false }
}

inline swap_word(expected, new_word) {
    d_step {
        drain(_pid);
        swapped = word == expected;
        word = (swapped -> new_word : word)
    }
}

inline unlock() {
    if
#ifndef NO_HAND_OVER
    :: claim -> store_word(RESERVED)
#endif
    :: else -> store_word(FREE)
    fi
}

inline redeem_lease() {
    d_step { may_have_lease = false; swapped = false };
    do
    :: atomic { !swapped && UNMARKED(word) == MY_LEASE -> seen = word };
        swap_word(seen, HELD)
    :: else -> seen = 0; break
    od
}

inline drop_lease() {
    redeem_lease();
    if
    :: swapped -> unlock()
    :: else
    fi
}

/* At a tick. The reservation needs no claim, and its heir may have left the queue by then. */
inline end_turn() {
#ifdef END_TURN_WITHOUT_SWAP
    d_step { may_have_lease = false; swapped = word == MY_LEASE };
#else
    redeem_lease();
#endif
    if
    :: swapped -> store_word(RESERVED)
    :: else
    fi
}

inline seize_lease(recalled) {
    d_step { swapped = false; is_fenced = false };
    do
    :: word != recalled -> break
    :: HAS_DEADLINE -> break
#ifndef NO_SEIZURE
    :: word == recalled && !is_fenced && !state[HOLDER(recalled)] ->
#ifndef NO_REMOTE_FENCE
        d_step { drain(HOLDER(recalled)) };
#endif
        is_fenced = true
#ifdef NO_LOOK_AFTER_FENCE
    :: is_fenced ->
#else
    :: is_fenced && !state[HOLDER(recalled)] ->
#endif
        swap_word(recalled, HELD);
        break
#endif
    od;
    is_fenced = false
}

#define leave_queue() queue?_

inline claim_gate() {
    d_step { drain(_pid); claim = true; swapped = false };
    do
    :: swapped -> break
    :: HAS_DEADLINE -> break
    :: atomic { !swapped && word != HELD -> seen = word };
        if
        :: !IS_LEASE(seen) -> swap_word(seen, HELD)
        :: else ->
            swap_word(seen, (seen | RECALLED));
            if
            :: swapped -> seize_lease((seen | RECALLED))
            :: else
            fi
        fi;
        seen = 0
    od;
    atomic { claim = false; leave_queue() }
}

inline take_after_brief_spin() {
    if
    :: d_step { RECALLS_EARLY && IS_LEASE(word) -> drain(_pid); word = word | RECALLED };
        swap_word(FREE, HELD)
#ifdef SEIZE_WITHOUT_CLAIM
    :: d_step {
            RECALLS_EARLY && IS_LEASE(word) ->
            drain(_pid);
            word = word | RECALLED;
            seen = word
        };
        seize_lease(seen);
        seen = 0
#endif
    :: swap_word(FREE, HELD)
    fi
}

inline join_queue() {
    d_step { drain(_pid); queue!_pid; set_waiting(true) };
    queue?[eval(_pid)]
}

inline wait_in_queue() {
    join_queue();
    if
    :: atomic { TRIES_GAPS -> leave_queue() };
        swap_word(FREE, HELD);
        if
        :: !swapped -> join_queue()
        :: else
        fi
    :: true
    fi;
    if
    :: !swapped -> claim_gate()
    :: else
    fi
}

inline take() {
    take_after_brief_spin();
    if
    :: !swapped -> wait_in_queue()
    :: else
    fi
}

inline enter() {
    if
    :: may_have_lease && word == MY_LEASE
    :: may_have_lease && word != MY_LEASE -> drop_lease(); take()
    :: else -> take()
    fi
}

inline leave() {
    if
    :: word == MY_LEASE
    :: word == HELD -> unlock()
    :: word == HELD && !claim -> may_have_lease = true; store_word(MY_LEASE)
    :: else -> drop_lease()
    fi
}

inline run_alone() {
    d_step { threads_inside++; assert(threads_inside == 1); swapped = false; set_waiting(false) };
    threads_inside--
}

inline run_tracked_transaction() {
    announce();
    enter();
    run_alone();
    leave();
    set_outside()
}

inline begin_plain() {
#ifdef LOOK_BEFORE_ANNOUNCING
    swapped = word == MY_LEASE;
    announce();
#else
    announce();
    swapped = word == MY_LEASE
#endif
}

/* After a plain begin that found the lease gone, or a tick due. */
inline begin_at_tick() {
    if
    :: ENDS_TURNS && nempty(queue) -> end_turn()
    :: true
    fi;
    run_tracked_transaction()
}

inline lock_from_outside() {
    redeem_lease();
    if
    :: !swapped -> take()
    :: else
    fi
}

active [THREADS] proctype thread() {
    bool may_have_lease, swapped, is_fenced;
    byte seen;
    do
    :: may_have_lease ->
        begin_plain();
        if
        :: swapped -> run_alone(); set_outside()
        :: atomic { swapped = false; set_outside() }; begin_at_tick()
        fi
    :: _pid < 2 -> run_tracked_transaction()
    :: _pid > 0 ->
        lock_from_outside();
        if
        :: swapped -> run_alone(); unlock()
        :: else
        fi
    :: break
    od
}

active [THREADS] proctype store_buffer() {
#define OWNER (_pid - THREADS)
end:
    do
    :: d_step { buffered[OWNER] -> buffered[OWNER]--; state[OWNER] = !state[OWNER] }
    od
}

#ifdef FAIRNESS
ltl gets_its_turn { [] <> !is_waiting }
#endif
