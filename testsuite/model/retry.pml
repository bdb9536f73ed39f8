/* Sleep and wake-up of itm_retry: blocking/blocking.c, blocking/sleepers.c and transaction/commit.c.
 *
 * Modelled: a sleeper that retries until a word is set, a writer that sets it, and a bystander
 * whose commit to another word passes the sleeper's filter by chance. Each attempt of the first two
 * holds the gate, or speculates with lock words or, as under gl_wt, without; so the method may
 * change at any time. A rerun behind the gate may note its reads. Blocking may be enabled late, by
 * the sleeper or by another, when the writer is already committing. The futex has no time-out and
 * no spurious return, so a lost wake-up is a deadlock. A sleeper with a read set must not run again
 * for the bystander.
 *
 * Left out: weak memory (the code has a full fence on both sides of the handshake), the sleeper's
 * own locks, or_else and time-outs. Gate and phase are one ideal reader-writer lock. */

mtype = { awake, waiting, watching, nudged };

/* `lock_changed`: the word's lock has been taken since the start. Only a method with a read set
 * takes it. */
bool is_set, lock_changed;

mtype state = awake;
/* Whether the sleeper's filter has the word, and the word's entry in the summed table. */
bool is_watched;
byte watchers;
byte sleepers, sleepers_without_filter;
bool is_in_futex;
bool commits_are_observed, every_commit_wakes;

bool gate;
byte speculators;
/* The method's kind. It changes only while nobody speculates. */
bool uses_lock_words;

inline begin_speculating() {
    atomic {
        !gate ->
        if
        :: !speculators -> uses_lock_words = !uses_lock_words
        :: true
        fi;
        speculators++;
        has_read_set = uses_lock_words
    }
}

inline lock_gate() {
    atomic { !gate -> gate = true };
    speculators == 0
}

inline leave() {
    if
    :: is_serial -> gate = false
    :: else -> speculators--
    fi
}

inline begin(wants_serial) {
    if
    :: !wants_serial -> is_serial = false; begin_speculating()
    :: true -> atomic { is_serial = true; has_read_set = false }; lock_gate()
    fi
}

inline outlast_unaware_commits() {
#ifndef NO_OUTLASTING
    lock_gate();
    gate = false;
#endif
    every_commit_wakes = true
}

/* `passes_anyway`: the commit passes the filter and the table whatever the sleeper read. */
inline wake_sleepers(has_locks, passes_anyway) {
    if
    :: !sleepers -> seen = awake
    :: else ->
        if
#ifndef ONLY_THE_TABLE_COUNTS
        :: sleepers_without_filter -> seen = state
#endif
        :: else -> seen = (passes_anyway || watchers -> state : awake)
        fi
    fi;
    do
    :: seen == waiting || (seen != awake && (passes_anyway || is_watched)) ->
        if
        :: atomic { seen != state -> seen = state }
        :: atomic { seen == state -> state = (has_locks && seen != waiting -> nudged : awake) };
            is_in_futex = is_in_futex && seen == nudged;
            break
        fi
    :: else -> break
    od
}

inline add_to_totals(change) {
    if
    :: has_filter -> watchers = watchers + change * is_watched
    :: else -> sleepers_without_filter = sleepers_without_filter + change
    fi;
    sleepers = sleepers + change
}

inline sign_up() {
    is_watched = is_watched || has_read_set;
    has_filter = has_read_set || watches_reads;
    state = (has_filter -> watching : waiting);
    add_to_totals(1)
}

inline validate() {
    is_current = is_serial || !(has_read_set -> lock_changed : is_set)
}

/* Noted reads cannot be validated, so any nudge counts as a change. */
inline validate_again() {
#ifdef NOTED_READS_IGNORE_NUDGES
    is_current = !has_read_set || !lock_changed
#else
    is_current = has_read_set && !lock_changed
#endif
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
            validate_again();
            rearm();
#elif defined(NO_VALIDATION_WHEN_NUDGED)
            is_current = false;
#else
            rearm();
            validate_again();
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
    add_to_totals(-1)
}

inline prepare_next_attempt() {
    atomic {
        if
        :: watches_reads = true
        :: watches_reads = false
        fi;
        is_watched = false
    }
}

active proctype sleeper() {
    bool is_serial, has_read_set, watches_reads, has_filter, is_current, may_sleep;
    mtype seen;
    do
    :: begin(watches_reads);
        is_watched = watches_reads;
        if
        :: is_set -> leave(); break
        :: else -> block(); prepare_next_attempt()
        fi
    od
}

active proctype writer() {
    bool is_serial, has_read_set, is_observed;
    mtype seen;
    begin(false);
    is_observed = commits_are_observed;
#ifdef WAKE_BEFORE_LOCKING
    wake_sleepers(has_read_set, false);
    is_observed = false;
#endif
    lock_changed = has_read_set;
    is_set = true;
    leave();
    if
#ifdef SERIAL_COMMIT_ONLY_NUDGES
    :: is_observed -> wake_sleepers(true, false)
#else
    :: is_observed -> wake_sleepers(has_read_set, false)
#endif
    :: else
    fi
}

active proctype bystander() {
    mtype seen;
    wake_sleepers(true, true)
}

/* All that matters here of a second thread that retries. */
active proctype other_sleeper() {
    commits_are_observed = true;
    outlast_unaware_commits()
}
