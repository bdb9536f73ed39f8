/* Sleep and wake-up of itm_retry: blocking/blocking.c, blocking/sleepers.c and abi/observers.c.
 *
 * Modelled: two sleepers that wait for a token and then take it, or only look; and a writer that
 * adds a token twice. An attempt speculates or holds the gate. The writer's commit may also be
 * irrevocable, in hardware, or plain if nobody sleeps. The first sleeper may wait for two tokens or
 * with a deadline, and its watch may be blind or lack values. The futex has no spurious return. No
 * thread may be left asleep on a value that has changed, no review may read the watch of a thread
 * that has left, and nothing may deadlock. With -DCROWD there are three sleepers and fewer choices,
 * so that the duty is passed on. With -DLATE the sleepers enable blocking, when the writer may
 * already be committing.
 *
 * Left out: weak memory (the code has a full fence on both sides of the handshake), hooks, signals
 * and fork. Each hold of the sleepers' lock is one step, the lists have any order, and the filter
 * is exact. Gate and phase are one ideal reader-writer lock, and a method is only its verdict on
 * whether a read is current. */

#if defined(CROWD) || defined(LATE)
#define COMMITS 1
#define HAS_ALL_STEPS false
#else
#define COMMITS 2
#define HAS_ALL_STEPS true
#endif

#ifdef CROWD
#define SLEEPERS 3
#else
#define SLEEPERS 2
#endif

#define IS_FIRST (HAS_ALL_STEPS && _pid == 0)
#define ME (1 << _pid)
#define FIRST_DUTY 1
#ifdef DUTY_NOT_INHERITED
#define LATER_DUTY 0
#else
#define LATER_DUTY 2
#endif

byte tokens;

/* Sets of sleepers. Those under review are also in their reviewer's `reviewed`. */
byte signed_up, calm, blind, disturbed, under_review, disturbed_under_review, woken;
byte has_values;
byte is_current; /* have read since the last commit */

byte value[SLEEPERS];
#define VALUE_OF(bit) value[(bit) >> 1]
#define IS_FORGOTTEN(bit) (signed_up & (bit) && VALUE_OF(bit) != tokens)

byte duty[SLEEPERS];
byte unknown_commits;

bool gate;
byte speculators;

#ifdef LATE
bool commits_are_observed, every_commit_wakes;
#else
bool commits_are_observed = true, every_commit_wakes = true;
#endif

#define THREAD_VARIABLES \
    bool is_serial; \
    byte reviewed, changed, unchanged, unknown_commits_before, own_duty

/* These live within one atomic step. */
hidden byte one, to_wake;

/* Transactions */

inline lock_gate() {
    d_step { !gate -> gate = true; is_serial = true };
    speculators == 0
}

inline begin() {
    if
    :: d_step { !gate -> speculators++ }
    :: HAS_ALL_STEPS -> lock_gate()
    fi
}

inline leave() {
    d_step { gate = gate && !is_serial; speculators = speculators - !is_serial; is_serial = false }
}

inline read() {
    value[_pid] = tokens;
    is_current = is_current | ME
}

inline add_tokens(count) {
    tokens = tokens + count;
    is_current = 0
}

/* Parts of a hold of the sleepers' lock */

inline pick(set) {
    if
    :: d_step { set & 1 -> one = 1 }
    :: d_step { set & 2 -> one = 2 }
    :: d_step { set & 4 -> one = 4 }
    :: d_step { !set -> one = 0 }
    fi
}

inline wake(set, new_duty) {
    to_wake = set;
    duty[0] = (to_wake & 1 -> new_duty : duty[0]);
    duty[1] = (to_wake & 2 -> new_duty : duty[1]);
    duty[SLEEPERS - 1] = (to_wake >> (SLEEPERS - 1) -> new_duty : duty[SLEEPERS - 1]);
    woken = woken | to_wake;
    blind = blind & ~to_wake;
    disturbed = disturbed & ~to_wake
}

inline disturb_all() {
    disturbed = disturbed | calm | blind;
    calm = 0;
    blind = 0;
#ifndef UNKNOWN_COMMITS_NOT_COUNTED
    unknown_commits++
#endif
}

/* Reviews */

inline begin_review() {
    reviewed = disturbed;
    disturbed = 0;
    under_review = under_review | reviewed;
    unknown_commits_before = unknown_commits
}

/* It only reads, so it is one step. */
inline examine() {
    do
    :: own_duty && reviewed != (changed | unchanged) ->
        pick((reviewed & ~changed & ~unchanged));
        d_step {
            assert(signed_up & one);
            if
            :: has_values & one && VALUE_OF(one) == tokens -> unchanged = unchanged | one
            :: else -> changed = changed | one; own_duty--
            fi
        }
    :: else -> own_duty = 0; break
    od
}

inline end_review() {
    atomic {
        d_step {
            assert(!(reviewed & ~signed_up));
#ifndef COMMITS_MISS_THE_REVIEWED
            unchanged = unchanged & ~disturbed_under_review;
#endif
            unchanged = (unknown_commits == unknown_commits_before -> unchanged : 0);
            under_review = under_review & ~reviewed;
            disturbed_under_review = disturbed_under_review & ~reviewed;
            calm = calm | unchanged;
            disturbed = disturbed | (reviewed & ~unchanged);
            wake(changed, LATER_DUTY)
        };
        pick(disturbed);
        d_step {
#ifndef NOBODY_WOKEN_AFTER_REVIEW
            wake((changed || !reviewed -> 0 : one), FIRST_DUTY);
#endif
            reviewed = 0; changed = 0; unchanged = 0; unknown_commits_before = 0
        }
    }
}

inline do_duty() {
    if
    :: d_step { own_duty && disturbed -> begin_review() };
        atomic { !gate -> examine() };
        end_review()
    :: d_step { !own_duty || !disturbed -> own_duty = 0 }
    fi
}

/* After a commit whose writes are known. */
inline disturb_sleepers() {
    atomic {
        pick(calm);
        d_step {
            disturbed_under_review = under_review;
            disturbed = disturbed | calm;
            calm = 0;
            wake((own_duty -> 0 : one), FIRST_DUTY);
            wake(blind, 0)
        }
    }
}

/* Sleeping */

inline sign_up() {
    if
    :: d_step { signed_up = signed_up | ME; calm = calm | ME; has_values = has_values | ME }
    :: d_step { IS_FIRST -> signed_up = signed_up | ME; calm = calm | ME }
    :: d_step { IS_FIRST -> signed_up = signed_up | ME; blind = blind | ME }
    fi
}

inline validate() {
    d_step { may_sleep = is_serial || is_current & ME; is_current = is_current & ~ME }
}

inline sign_off() {
    d_step {
#ifndef LEAVE_UNDER_REVIEW
        !(under_review & ME);
#endif
        signed_up = signed_up & ~ME;
        calm = calm & ~ME;
        blind = blind & ~ME;
        disturbed = disturbed & ~ME;
        woken = woken & ~ME;
        has_values = has_values & ~ME;
        own_duty = (disturbed -> duty[_pid] : 0);
        duty[_pid] = 0;
        value[_pid] = 0;
        may_sleep = false
    }
}

inline roll_back() {
#ifdef LATE
    commits_are_observed = true;
    is_aware = every_commit_wakes;
#endif
#ifdef VALIDATE_BEFORE_SIGNING_UP
    validate();
    sign_up();
#else
    sign_up();
    validate();
#endif
#ifdef NO_DUTY_AFTER_ROLLBACK
    own_duty = 0;
#endif
    leave()
}

inline sleep() {
#ifdef LATE_LOOK_AT_FLAG
    is_aware = every_commit_wakes;
#endif
    if
#ifdef LATE
    :: !is_aware -> lock_gate(); leave(); every_commit_wakes = true
#endif
    :: is_aware && may_sleep ->
end:
        if
        :: woken & ME
        :: has_deadline -> is_time_up = true
        fi
    :: else
    fi;
    sign_off()
}

inline take_token() {
    if
    :: d_step { is_current & ME -> add_tokens(-1); is_done = true }; leave(); disturb_sleepers()
    :: !(is_current & ME) -> leave()
    fi
}

active [SLEEPERS] proctype sleeper() {
    THREAD_VARIABLES;
    bool may_sleep, has_deadline, is_time_up, is_done;
    bool is_aware = true;
    byte wanted = 1;
    if
    :: IS_FIRST -> has_deadline = true
    :: IS_FIRST -> wanted = 2
    :: true
    fi;
    do
    :: is_done -> break
    :: signed_up & ME -> sleep()
    :: else ->
        begin();
        if
        :: d_step { tokens < wanted && !is_time_up -> read() }; roll_back()
        :: d_step { HAS_ALL_STEPS && tokens >= wanted -> read() }; take_token()
        :: d_step { tokens >= wanted || is_time_up -> is_done = true }; leave()
        fi;
        do_duty()
    od
}

#ifdef PLAIN_BEFORE_GATE
#define MAY_BE_PLAIN was_empty
#else
#define MAY_BE_PLAIN (!signed_up)
#endif

inline commit_revocably() {
#ifdef PLAIN_BEFORE_GATE
    was_empty = !signed_up;
#endif
    begin();
    if
    :: is_serial && MAY_BE_PLAIN
    :: is_observed = commits_are_observed
    fi;
    d_step { add_tokens(1) };
    leave();
    if
    :: d_step { is_observed -> is_observed = false }; disturb_sleepers()
    :: !is_observed
    fi
}

inline commit_irrevocably() {
    lock_gate();
    atomic {
        d_step { add_tokens(1); disturb_all(); begin_review(); own_duty = FIRST_DUTY };
        examine()
    };
    end_review();
    leave()
}

inline commit_in_hardware() {
    d_step { !gate && !speculators -> add_tokens(1) };
    d_step { disturb_all(); wake(disturbed, FIRST_DUTY) }
}

active proctype writer() {
    THREAD_VARIABLES;
    bool is_observed, was_empty;
    byte commits;
    do
    :: d_step { commits < COMMITS -> commits++ };
        if
        :: commit_revocably()
        :: HAS_ALL_STEPS -> commit_irrevocably()
        :: HAS_ALL_STEPS -> commit_in_hardware()
        fi
    :: break
    od
}

active proctype at_rest() {
    timeout -> assert(!IS_FORGOTTEN(1) && !IS_FORGOTTEN(2) && !IS_FORGOTTEN(4))
}
