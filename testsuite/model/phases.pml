/* Exclusion between the gate's holder and speculating threads: gate/phase.[ch],
 * transaction/begin.c and transaction/irrevocable.c.
 *
 * Modelled: threads that, in any order and for ever, speculate, run serially, go irrevocable
 * halfway, or switch among the lock and two software methods; and a fork that turns new
 * transactions away without the gate. A serial or irrevocable transaction must run alone, all
 * speculating ones must use the current method, and nothing may deadlock.
 *
 * Left out: the data (opacity.pml), the inside of the gate, here an ideal lock (gate.pml), and
 * hardware regions (rtm.pml). Steps are sequentially consistent, which the code ensures with a full
 * fence after publishing a snapshot and after closing the phase. */

#define THREADS 3

mtype = { lock_only, ml_wt, gl_wt, alone };
#define NONE 0

bool gate;
mtype method = ml_wt;
mtype open = ml_wt;
bool published[THREADS];

/* What each thread is running, for the assertions only. */
mtype running[THREADS];
#define OTHER(n) running[(_pid + (n)) % THREADS]
#define MAY_RUN_BESIDE(other, mode) ((other) == NONE || ((other) == (mode) && (mode) != alone))

inline start_running(mode) {
    d_step {
        assert(mode == alone || mode == method);
        assert(MAY_RUN_BESIDE(OTHER(1), mode) && MAY_RUN_BESIDE(OTHER(2), mode));
        running[_pid] = mode
    }
}

inline lock_gate() {
    d_step { !gate -> gate = true }
}

inline close_phase() {
    if
    :: method != lock_only ->
        open = NONE;
#ifndef NO_WAIT_FOR_SNAPSHOTS
        !published[(_pid + 1) % THREADS];
        !published[(_pid + 2) % THREADS]
#endif
    :: else
    fi
}

inline open_phase_and_unlock() {
    open = (method == lock_only -> NONE : method);
    gate = false
}

inline finish_alone() {
    start_running(alone);
    published[_pid] = false;
    running[_pid] = NONE;
    open_phase_and_unlock()
}

inline try_software() {
#if defined(LOOK_BEFORE_PUBLISHING)
    may_speculate = open == chosen;
    published[_pid] = true;
#elif defined(ANY_OPEN_METHOD)
    published[_pid] = true;
    may_speculate = open != NONE;
#else
    published[_pid] = true;
    may_speculate = open == chosen;
#endif
    published[_pid] = may_speculate
}

inline stop_speculating() {
    running[_pid] = NONE;
    published[_pid] = false
}

inline upgrade() {
    if
    :: lock_gate();
#ifndef UPGRADE_WITHOUT_CLOSING
        close_phase();
#endif
        finish_alone()
#ifndef UPGRADE_WAITS_FOR_GATE
    :: gate -> stop_speculating()
#endif
    fi
}

inline speculate() {
    start_running(chosen);
    d_step { chosen = NONE; may_speculate = false };
    if
    :: stop_speculating()
    :: true -> upgrade()
    fi
}

inline begin_behind_gate() {
    lock_gate();
    chosen = method;
    if
    :: atomic { chosen != lock_only -> open = chosen }; try_software()
    :: true
    fi;
    if
    :: may_speculate -> gate = false; speculate()
    :: else -> chosen = NONE; close_phase(); finish_alone()
    fi
}

inline switch_method() {
    lock_gate();
#ifndef SWITCH_WITHOUT_CLOSING
    close_phase();
#endif
    if
    :: method = lock_only
    :: method = ml_wt
    :: method = gl_wt
    fi;
    open_phase_and_unlock()
}

active [THREADS] proctype thread() {
    mtype chosen;
    bool may_speculate;
    do
    :: atomic { method != lock_only -> chosen = method };
        try_software();
        if
        :: may_speculate -> speculate()
        :: else -> chosen = NONE
        fi
    :: true -> begin_behind_gate()
    :: true -> switch_method()
    :: break
    od
}

active proctype forker() {
end:
    do
    :: d_step { open != NONE -> open = NONE }
    od
}
