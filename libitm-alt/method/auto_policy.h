/* How `auto` chooses, as a state machine over readings of the time and of the threads' counts.
 *
 * It measures the incumbent in short windows, and gives the other candidates trials. A trial goes
 * on, in ever longer windows, for as long as it costs little: so a close rival has time to warm its
 * caches and to be measured well, while a poor one is soon dropped. A loser waits in proportion to
 * what its trial cost, and twice as long after each further loss, unless the program visibly
 * changes. */
#ifndef ITM_METHOD_AUTO_POLICY_H
#define ITM_METHOD_AUTO_POLICY_H

#include "thread/registry.h"

enum {
    /* The first candidate is gl, and the second the one that most often beats it. */
    ITM_AUTO_LOCK = 0,
    ITM_AUTO_LIKELIEST = 1,
    ITM_AUTO_MOST_CANDIDATES = 5
};

struct itm_auto_reading {
    uint64_t time; /* nanoseconds */
    struct itm_totals totals;
};

/* Starts as zero but for `candidates`. Rates are in transactions per nanosecond. */
struct itm_auto_policy {
    unsigned candidates;
    unsigned incumbent;
    unsigned running; /* differs from the incumbent during a trial */
    struct itm_auto_reading window_start;
    double recent_rates[7]; /* of the incumbent, newest first */
    bool is_alone;          /* only one thread ran in the incumbent's last two windows */
    bool was_alone;
    bool is_recovering; /* from a trial */
    double debt;        /* nanoseconds lost in trials, beyond their share of the time */

    struct itm_auto_trial {
        uint64_t start;
        unsigned windows;
        double last_ratio;
        double lost;
    } trial;

    struct itm_auto_record {
        uint64_t tried_at;
        uint64_t due;
        double rate_to_beat; /* in its last trial, and whether one thread ran then */
        bool was_alone;
        unsigned losses;
        unsigned false_alarms; /* trials in a row that followed a change, and lost */
    } records[ITM_AUTO_MOST_CANDIDATES];
};

/* Updates `running`, and returns the time at which to call again. `was_contended` says whether a
 * thread has had to wait for the gate since `window_start`. */
uint64_t itm_auto_step(struct itm_auto_policy *policy, struct itm_auto_reading now,
                       bool was_contended);

#endif
