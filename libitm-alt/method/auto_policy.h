/* How `auto` chooses, as a state machine over readings of the time and the transaction count.
 *
 * It measures the incumbent in short windows. Each other candidate gets a trial now and then, and
 * at once when the incumbent's rate changes. A trial goes through ever longer stages with a rising
 * bar, so a poor candidate costs little and only a clear winner takes over. Time lost in trials
 * comes out of a budget that fills at a fixed share of the elapsed time. */
#ifndef ITM_METHOD_AUTO_POLICY_H
#define ITM_METHOD_AUTO_POLICY_H

#include <stdbool.h>
#include <stdint.h>

enum {
    ITM_AUTO_LOCK = 0, /* the first candidate is gl */
    ITM_AUTO_MOST_CANDIDATES = 5
};

struct itm_auto_reading {
    uint64_t time; /* nanoseconds */
    uint64_t count;
};

/* Starts as zero but for `candidates`. Rates are in transactions per nanosecond. */
struct itm_auto_policy {
    unsigned candidates;
    unsigned incumbent;
    unsigned running; /* differs from the incumbent during a trial */
    unsigned stage;
    struct itm_auto_reading window_start;
    struct itm_auto_reading trial_start;
    double recent_rates[4]; /* of the incumbent, newest first */
    double budget;          /* nanoseconds */
    struct itm_auto_trial {
        uint64_t time;
        double rate_to_beat;
        bool is_confirmed; /* one short trial can fail through a stall, so it is soon repeated */
    } last_trial[ITM_AUTO_MOST_CANDIDATES];
};

/* Updates `running`, and returns the time at which to call again. `was_contended` says whether a
 * thread has had to wait for the gate since the last call. */
uint64_t itm_auto_step(struct itm_auto_policy *policy, struct itm_auto_reading now,
                       bool was_contended);

#endif
