/* The steps of auto's state machine. */
#include "method/auto_policy.h"

#include "base/wait.h"

#define WINDOW (1 * ITM_MILLISECOND)
#define RECHECK (50 * ITM_MICROSECOND)

/* A trial's first window is not judged: threads wake in it. */
#define SHORTEST_WINDOW (60 * ITM_MICROSECOND)
#define DECISIVE_WINDOW (3 * ITM_MILLISECOND)
#define LONGEST_TRIAL (30 * ITM_MILLISECOND)
#define WINNING_RATIO 1.07
#define POOR_RATIO 0.7
#define HOPELESS_RATIO 0.3
#define STILL_WARMING 1.1
#define HOPELESS_RESTARTS 0.25

/* What a trial may lose: so many of the incumbent's transactions, within these times. Long
 * transactions tend to have large working sets, which take long to warm. */
#define ALLOWED_TRANSACTIONS 2000.0
#define LEAST_ALLOWANCE (200.0 * ITM_MICROSECOND)
#define MOST_ALLOWANCE (4.0 * ITM_MILLISECOND)

#define TRIALS_SHARE 0.02
#define MOST_DEBT (2.0 * ITM_MILLISECOND)
#define REST_PER_LOSS 40.0
#define SHORTEST_REST (4.0 * ITM_MILLISECOND)
#define LONGEST_REST (2000.0 * ITM_MILLISECOND)
#define PHASE_CHANGE 1.5
#define CERTAIN_CHANGE 3.0

/* Fewer transactions than this give no usable rate. */
enum {
    FEWEST_SAMPLES = 16,
    MOST_LOSSES = 12,
    MOST_FALSE_ALARMS = 3
};

static double larger(double a, double b)
{
    return a > b ? a : b;
}

static double smaller(double a, double b)
{
    return a < b ? a : b;
}

struct window {
    double length;
    double transactions;
    double restarts;
};

static struct window window_until(const struct itm_auto_policy *policy, struct itm_auto_reading now)
{
    const struct itm_auto_reading *start = &policy->window_start;
    return (struct window){(double)(now.time - start->time + 1),
                           (double)(now.totals.transactions - start->totals.transactions),
                           (double)(now.totals.restarts - start->totals.restarts)};
}

/* The median of those that are known, since some windows will have met a stall. */
static double incumbent_rate(const struct itm_auto_policy *policy)
{
    double sorted[ITM_COUNT_OF(policy->recent_rates)] = {0};
    size_t count = 0;
    for (; count < ITM_COUNT_OF(sorted) && policy->recent_rates[count] > 0; count++) {
        size_t place = count;
        for (; place > 0 && sorted[place - 1] > policy->recent_rates[count]; place--)
            sorted[place] = sorted[place - 1];
        sorted[place] = policy->recent_rates[count];
    }
    return sorted[count / 2];
}

static bool rate_has_moved(const struct itm_auto_policy *policy,
                           const struct itm_auto_record *record, double factor)
{
    double rate = incumbent_rate(policy);
    return rate > record->rate_to_beat * factor || rate < record->rate_to_beat / factor;
}

static bool program_has_changed(const struct itm_auto_policy *policy,
                                const struct itm_auto_record *record)
{
    return policy->is_alone != record->was_alone || rate_has_moved(policy, record, PHASE_CHANGE);
}

/* After a change the likeliest, unless it is mere noise that would keep the others from a trial.
 * Otherwise the one that has waited longest of those that are due. */
static unsigned pick_challenger(const struct itm_auto_policy *policy, uint64_t time)
{
    /* Nothing beats the lock for one thread. */
    unsigned candidates = policy->is_alone ? ITM_AUTO_LOCK + 1 : policy->candidates;
    unsigned pick = policy->incumbent;
    for (unsigned candidate = 0; candidate < candidates; candidate++) {
        const struct itm_auto_record *record = &policy->records[candidate];
        if (candidate == policy->incumbent)
            continue;
        bool has_changed = program_has_changed(policy, record);
        if (has_changed && candidate <= ITM_AUTO_LIKELIEST && policy->debt < 4 * MOST_DEBT &&
            (record->false_alarms < MOST_FALSE_ALARMS ||
             rate_has_moved(policy, record, CERTAIN_CHANGE)))
            return candidate;
        if ((has_changed || time >= record->due) && policy->debt < MOST_DEBT &&
            (pick == policy->incumbent || record->tried_at < policy->records[pick].tried_at))
            pick = candidate;
    }
    return pick;
}

static uint64_t end_incumbents_window(struct itm_auto_policy *policy, struct itm_auto_reading now,
                                      struct window window, bool was_contended)
{
    for (size_t i = ITM_COUNT_OF(policy->recent_rates) - 1; i > 0; i--)
        policy->recent_rates[i] = policy->recent_rates[i - 1];
    policy->recent_rates[0] = window.transactions / window.length;
    policy->debt = larger(0, policy->debt - TRIALS_SHARE * window.length);
    bool is_alone =
        policy->incumbent == ITM_AUTO_LOCK ? !was_contended : now.totals.busy_threads < 2;
    policy->is_alone = is_alone && policy->was_alone;
    policy->was_alone = is_alone;

    if (policy->recent_rates[1] > 0)
        policy->running = pick_challenger(policy, now.time);
    if (policy->running == policy->incumbent)
        return now.time + WINDOW;
    policy->trial = (struct itm_auto_trial){.start = now.time};
    return now.time + SHORTEST_WINDOW;
}

static double allowance(double rate)
{
    double time = smaller(larger(ALLOWED_TRANSACTIONS / rate, LEAST_ALLOWANCE), MOST_ALLOWANCE);
    return larger(time, FEWEST_SAMPLES / rate);
}

static void record_loss(struct itm_auto_policy *policy, unsigned loser, uint64_t time, double cost,
                        unsigned losses)
{
    struct itm_auto_record *record = &policy->records[loser];
    bool has_changed = program_has_changed(policy, record);
    unsigned false_alarms = has_changed ? record->false_alarms + 1 : 0;
    losses += has_changed ? 0 : record->losses;
    losses = losses < MOST_LOSSES ? losses : MOST_LOSSES;
    double rest = larger(REST_PER_LOSS * cost, SHORTEST_REST);
    rest = larger(smaller(rest * (1U << losses) / 2, LONGEST_REST), rest);
    *record = (struct itm_auto_record){.tried_at = time,
                                       .due = time + (uint64_t)rest,
                                       .rate_to_beat = incumbent_rate(policy),
                                       .was_alone = policy->is_alone,
                                       .losses = losses,
                                       .false_alarms = false_alarms};
}

static uint64_t end_trial(struct itm_auto_policy *policy, uint64_t time, unsigned losses)
{
    /* Much more than the allowance was a pause of the program's or the machine's own. */
    double cost = smaller(policy->trial.lost, 2 * allowance(incumbent_rate(policy)));
    policy->debt += cost;
    record_loss(policy, policy->running, time, cost, losses);
    policy->running = policy->incumbent;
    policy->is_recovering = true;
    return time + WINDOW;
}

/* The way back from a trial is part of its cost, and says nothing about the incumbent. */
static uint64_t end_recovery(struct itm_auto_policy *policy, uint64_t time, struct window window)
{
    double lost = window.length - window.transactions / incumbent_rate(policy);
    policy->debt += smaller(larger(lost, 0), WINDOW / 2.0);
    policy->is_recovering = false;
    return time + WINDOW;
}

/* If the gain is large, the old incumbent is due at once, in case it was the program that changed.
 */
static uint64_t take_over(struct itm_auto_policy *policy, uint64_t time, double rate)
{
    record_loss(policy, policy->incumbent, time, 0, 1);
    policy->incumbent = policy->running;
    policy->records[policy->incumbent].losses = 0;
    policy->records[policy->incumbent].false_alarms = 0;
    for (size_t i = 0; i < ITM_COUNT_OF(policy->recent_rates); i++)
        policy->recent_rates[i] = rate;
    return time + WINDOW;
}

static uint64_t end_trials_window(struct itm_auto_policy *policy, uint64_t time,
                                  struct window window)
{
    struct itm_auto_trial *trial = &policy->trial;
    double rate = incumbent_rate(policy);
    double ratio = window.transactions / window.length / rate;
    double ratio_before = trial->last_ratio;
    trial->last_ratio = ratio;
    trial->lost = larger(0, trial->lost + window.length * (1 - ratio));
    uint64_t length = time - trial->start;

    if (trial->windows++ > 0) {
        if (smaller(ratio, ratio_before) >= WINNING_RATIO && window.length >= DECISIVE_WINDOW)
            return take_over(policy, time, ratio * rate);
        /* Conflicts do not go away with warmth. */
        if (ratio < POOR_RATIO && window.restarts > HOPELESS_RESTARTS * window.transactions)
            return end_trial(policy, time, 3);
        bool is_warming = ratio > STILL_WARMING * ratio_before;
        double limit = allowance(rate) * (is_warming ? 2 : ratio < POOR_RATIO ? 0.25 : 1);
        if (ratio < 1 && trial->lost > limit)
            return end_trial(policy, time, ratio < HOPELESS_RATIO && !is_warming ? 3 : 1);
        if (length >= LONGEST_TRIAL && trial->windows > 4)
            return end_trial(policy, time, 2);
    }
    return time + (length / 2 > SHORTEST_WINDOW ? length / 2 : SHORTEST_WINDOW);
}

uint64_t itm_auto_step(struct itm_auto_policy *policy, struct itm_auto_reading now,
                       bool was_contended)
{
    if (!policy->window_start.time) {
        policy->window_start = now;
        return now.time + WINDOW;
    }
    struct window window = window_until(policy, now);
    bool is_trial = policy->running != policy->incumbent;
    /* A candidate that commits next to nothing has shown enough once the incumbent would have. */
    double expected = is_trial ? window.length * incumbent_rate(policy) : 0;
    if (window.transactions < FEWEST_SAMPLES && expected < 2 * FEWEST_SAMPLES)
        return now.time + RECHECK;
    uint64_t next;
    if (is_trial)
        next = end_trials_window(policy, now.time, window);
    else if (policy->is_recovering)
        next = end_recovery(policy, now.time, window);
    else
        next = end_incumbents_window(policy, now, window, was_contended);
    policy->window_start = now;
    return next;
}
