/* Sleep and wake-up of itm_retry: core/blocking.c and the observed commit of core/commit.c.
 *
 * Modelled: a sleeper that retries until a word is set, a writer that sets it, and a bystander
 * whose commit to another word passes the sleeper's filter by chance. The first two speculate or
 * hold the gate; a speculating sleeper has a read set or, as under gl_wt, has none. Blocking may be
 * enabled late, by the sleeper or by another, when the writer is already committing. The futex has
 * no time-out and no spurious return, so a lost wake-up is a deadlock. A sleeper with a read set
 * must not run again for the bystander.
 *
 * Left out: weak memory (the code has a full fence on both sides of the handshake), the sleeper's
 * own locks, or_else and time-outs. Gate and phase are one ideal reader-writer lock. */

mtype = { awake, waiting, watching, nudged };

/* `lock_changed`: the word's lock has been taken since the start. A serial write leaves it be. */
bool is_set, lock_changed;

mtype state = awake;
byte sleepers;
bool is_in_futex;
bool commits_are_observed, every_commit_wakes;

bool gate;
byte speculators;

inline begin_speculating() {
    atomic { !gate -> speculators++ }
}

inline begin_serial() {
    atomic { !gate -> gate = true };
    speculators == 0
}

inline leave() {
    if
    :: is_serial -> gate = false
    :: else -> speculators--
    fi
}

inline begin() {
    if
    :: true -> is_serial = false; begin_speculating()
    :: true -> is_serial = true; begin_serial()
    fi
}

inline outlast_unaware_commits() {
#ifndef NO_OUTLASTING
    begin_serial();
    gate = false;
#endif
    every_commit_wakes = true
}

inline wake_sleepers(has_locks) {
    if
    :: sleepers -> seen = state
    :: else -> seen = awake
    fi;
    do
    :: seen == awake -> break
    :: atomic { seen != awake && seen != state -> seen = state }
    :: atomic {
            seen != awake && seen == state ->
            state = (has_locks && seen != waiting -> nudged : awake)
        };
        is_in_futex = is_in_futex && seen == nudged;
        break
    od
}

inline sign_up() {
    state = (has_read_set -> watching : waiting);
    sleepers++
}

inline validate() {
    is_current = is_serial || !lock_changed
}

inline rearm() {
    atomic { state = (state == nudged -> watching : state) }
}

inline sleep_until_change() {
    do
    :: seen = state;
        if
        :: seen == awake -> break
        :: seen == nudged ->
#if defined(VALIDATE_BEFORE_REARMING)
            validate();
            rearm();
#elif defined(NO_VALIDATION_WHEN_NUDGED)
            is_current = false;
#else
            rearm();
            validate();
#endif
            if
            :: !is_current -> break
            :: else
            fi
        :: else ->
            is_in_futex = state == seen;
            !is_in_futex
        fi
    od;
    assert(!has_read_set || lock_changed || is_set)
}

inline block() {
    commits_are_observed = true;
    may_sleep = every_commit_wakes;
#if defined(VALIDATE_BEFORE_SIGNING_UP)
    validate();
    sign_up();
    leave();
#elif defined(LEAVE_BEFORE_SIGNING_UP)
    leave();
    sign_up();
    validate();
#else
    sign_up();
    validate();
    leave();
#endif
#ifdef LATE_LOOK_AT_FLAG
    may_sleep = every_commit_wakes;
#endif
    if
    :: !may_sleep -> outlast_unaware_commits()
    :: may_sleep && is_current -> sleep_until_change()
    :: else
    fi;
    state = awake;
    sleepers--
}

active proctype sleeper() {
    bool is_serial, has_read_set, is_current, may_sleep;
    mtype seen;
    do
    :: begin();
        if
        :: has_read_set = false
        :: has_read_set = !is_serial
        fi;
        if
        :: is_set -> leave(); break
        :: else -> block()
        fi
    od
}

active proctype writer() {
    bool is_serial, is_observed;
    mtype seen;
    begin();
    is_observed = commits_are_observed;
#ifdef WAKE_BEFORE_LOCKING
    wake_sleepers(!is_serial);
    is_observed = false;
#endif
    lock_changed = !is_serial;
    is_set = true;
    leave();
    if
#ifdef SERIAL_COMMIT_ONLY_NUDGES
    :: is_observed -> wake_sleepers(true)
#else
    :: is_observed -> wake_sleepers(!is_serial)
#endif
    :: else
    fi
}

active proctype bystander() {
    mtype seen;
    wake_sleepers(true)
}

/* All that matters here of a second thread that retries. */
active proctype other_sleeper() {
    commits_are_observed = true;
    outlast_unaware_commits()
}
