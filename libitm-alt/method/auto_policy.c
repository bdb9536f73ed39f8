/* The steps of auto's state machine. */
#include "method/auto_policy.h"

#include "base/compiler.h"
#include "base/wait.h"

#include <stddef.h>

#define WINDOW (2 * ITM_MILLISECOND)
#define TRIAL_PERIOD (40 * ITM_MILLISECOND)
#define CONFIRMATION_DELAY (3 * ITM_MILLISECOND)
#define RECHECK (50 * ITM_MICROSECOND)

#define BUDGET_SHARE 0.025
#define FULL_BUDGET (2.0 * ITM_MILLISECOND)
#define PHASE_CHANGE_FACTOR 1.4

/* Fewer transactions than this give no usable rate. */
enum {
    FEWEST_SAMPLES = 16
};

/* The first stage only warms up: threads wake, and caches fill. The others are measured together,
 * and go on while the candidate reaches the given share of the incumbent's rate. */
static const struct stage {
    uint64_t length;
    double bar;
} stages[] = {
    {30 * ITM_MICROSECOND, 0},  {100 * ITM_MICROSECOND, 0.6}, {500 * ITM_MICROSECOND, 0.85},
    {2 * ITM_MILLISECOND, 1.0}, {6 * ITM_MILLISECOND, 1.1},
};

static double rate_between(struct itm_auto_reading start, struct itm_auto_reading end)
{
    return (double)(end.count - start.count) / (double)(end.time - start.time + 1);
}

/* Interference only ever slows a window, so the best of the last few is nearest the truth. */
static double incumbent_rate(const struct itm_auto_policy *policy)
{
    double best = 0;
    for (size_t i = 0; i < ITM_COUNT_OF(policy->recent_rates); i++)
        best = policy->recent_rates[i] > best ? policy->recent_rates[i] : best;
    return best;
}

static bool phase_has_changed(const struct itm_auto_policy *policy,
                              const struct itm_auto_trial *last)
{
    double rate = incumbent_rate(policy);
    return rate > last->rate_to_beat * PHASE_CHANGE_FACTOR ||
           rate < last->rate_to_beat / PHASE_CHANGE_FACTOR;
}

static bool is_due(const struct itm_auto_policy *policy, unsigned candidate, uint64_t time)
{
    const struct itm_auto_trial *last = &policy->last_trial[candidate];
    return time - last->time >= (last->is_confirmed ? TRIAL_PERIOD : CONFIRMATION_DELAY) ||
           phase_has_changed(policy, last);
}

/* The due candidate that has waited longest, or the incumbent. */
static unsigned pick_challenger(const struct itm_auto_policy *policy, uint64_t time)
{
    unsigned pick = policy->incumbent;
    for (unsigned candidate = 0; candidate < policy->candidates; candidate++)
        if (candidate != policy->incumbent && is_due(policy, candidate, time) &&
            (pick == policy->incumbent ||
             policy->last_trial[candidate].time < policy->last_trial[pick].time))
            pick = candidate;
    return pick;
}

static uint64_t end_window(struct itm_auto_policy *policy, struct itm_auto_reading now,
                           bool was_contended)
{
    for (size_t i = ITM_COUNT_OF(policy->recent_rates) - 1; i > 0; i--)
        policy->recent_rates[i] = policy->recent_rates[i - 1];
    policy->recent_rates[0] = rate_between(policy->window_start, now);
    policy->budget += BUDGET_SHARE * (double)(now.time - policy->window_start.time);
    if (policy->budget > FULL_BUDGET)
        policy->budget = FULL_BUDGET;
    policy->window_start = now;

    /* Nothing beats a lock that nobody waits for. */
    bool may_gain = was_contended || policy->incumbent != ITM_AUTO_LOCK;
    if (may_gain && policy->budget > 0 && policy->recent_rates[1] > 0)
        policy->running = pick_challenger(policy, now.time);
    if (policy->running == policy->incumbent)
        return now.time + WINDOW;
    policy->stage = 0;
    policy->trial_start = now;
    return now.time + stages[0].length;
}

static void charge_for_trial(struct itm_auto_policy *policy, struct itm_auto_reading now)
{
    double rate = incumbent_rate(policy);
    double lost = (double)(now.time - policy->trial_start.time) -
                  (double)(now.count - policy->trial_start.count) / rate;
    /* More than this was a pause of the program's or the machine's own. */
    double most = (double)(5 * WINDOW) + 4 * FEWEST_SAMPLES / rate;
    if (lost > 0)
        policy->budget -= lost < most ? lost : most;
}

static uint64_t end_stage(struct itm_auto_policy *policy, struct itm_auto_reading now)
{
    double rate = rate_between(policy->window_start, now);
    double rate_to_beat = incumbent_rate(policy);
    bool passed = rate >= rate_to_beat * stages[policy->stage].bar;
    if (policy->stage == 0)
        policy->window_start = now;
    if (passed && ++policy->stage < ITM_COUNT_OF(stages))
        return policy->window_start.time + stages[policy->stage].length;

    struct itm_auto_trial *loser =
        &policy->last_trial[passed ? policy->incumbent : policy->running];
    *loser = (struct itm_auto_trial){now.time, rate_to_beat,
                                     passed || !phase_has_changed(policy, loser)};
    if (passed) {
        /* If the gain was large the loser is due again, in case the program changed meanwhile. */
        policy->incumbent = policy->running;
        for (size_t i = 0; i < ITM_COUNT_OF(policy->recent_rates); i++)
            policy->recent_rates[i] = rate;
    } else {
        charge_for_trial(policy, now);
        policy->running = policy->incumbent;
    }
    policy->window_start = now;
    return now.time + WINDOW;
}

uint64_t itm_auto_step(struct itm_auto_policy *policy, struct itm_auto_reading now,
                       bool was_contended)
{
    if (!policy->window_start.time) {
        policy->window_start = now;
        policy->budget = FULL_BUDGET;
        return now.time + WINDOW;
    }
    bool is_trial = policy->running != policy->incumbent;
    bool is_warm_up = is_trial && policy->stage == 0;
    /* A candidate that commits next to nothing has shown enough once the incumbent would have. */
    double expected =
        is_trial ? (double)(now.time - policy->window_start.time) * incumbent_rate(policy) : 0;
    if (!is_warm_up && now.count - policy->window_start.count < FEWEST_SAMPLES &&
        expected < 2 * FEWEST_SAMPLES)
        return now.time + RECHECK;
    return is_trial ? end_stage(policy, now) : end_window(policy, now, was_contended);
}
