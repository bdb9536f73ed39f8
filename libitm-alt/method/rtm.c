/* rtm: hardware transactions, falling back to the gate.
 *
 * The hardware makes a region atomic and isolated. Each region reads the gate's word before the
 * program's first instruction, and goes on only if it is free, so taking the gate aborts every
 * region, and none sees a serial transaction half done. The method changes only behind the gate, so
 * regions and software speculation never overlap. Whatever needs a software rollback, such as a
 * cancel, aborts the region and runs again behind the gate. */
#include "method/methods.h"

#include "base/wait.h"
#include "gate/backoff.h"
#include "gate/gate.h"
#include "gate/phase.h"
#include "method/part.h"
#include "method/rtm_policy.h"

enum {
    TRIAL_REGIONS = 32,
    TRIAL_COMMITS = 3
};

/* Waits outside the gate's queue, so that no convoy forms, until the wait would mean sleeping. */
static bool await_free_gate(void)
{
    struct itm_waiter waiter = {0};
    while (itm_gate_word() != ITM_GATE_FREE)
        if (itm_current_method() != &itm_rtm || itm_wait_awake(&waiter))
            return false;
    return itm_current_method() == &itm_rtm;
}

static bool enter_region(struct itm_tx *tx)
{
    struct itm_region_history *history = &itm_sets(tx)->region_history;
    if (history->to_skip) {
        history->to_skip--;
        itm_announce(tx, ITM_EVENT_HARDWARE_FALLBACK, 0);
        return false;
    }

    struct itm_rtm_decision decision = {0};
    while (decision.step != ITM_RTM_FALL_BACK && await_free_gate()) {
        if (decision.step == ITM_RTM_BACK_OFF)
            itm_back_off(tx, decision.spent.retries);
        uint32_t status = itm_htm_begin();
        if (likely(status == ITM_HTM_STARTED)) {
            if (unlikely(itm_gate_word() != ITM_GATE_FREE || itm_current_method() != &itm_rtm))
                itm_htm_abort_lock_busy();
            /* These stores take effect only if the region commits. */
            history->failures = 0;
            tx->in_region = true;
            return true;
        }
        decision = itm_rtm_decide(status, itm_gate_word() != ITM_GATE_FREE, decision.spent);
        itm_announce(tx, ITM_EVENT_HARDWARE_ABORT, decision.cause);
    }
    itm_announce(tx, ITM_EVENT_HARDWARE_FALLBACK, 0);
    /* A busy gate says nothing against the hardware, and skipping would keep it busy. */
    if (decision.step == ITM_RTM_FALL_BACK && decision.cause != ITM_RTM_LOCK_BUSY)
        history->to_skip = itm_rtm_transactions_to_skip(++history->failures);
    return false;
}

const char *itm_rtm_obstacle(void)
{
    const char *obstacle = itm_htm_obstacle();
    if (obstacle)
        return obstacle;
    for (int tries = 0, commits = 0; tries < TRIAL_REGIONS; tries++) {
        if (itm_htm_begin() == ITM_HTM_STARTED) {
            itm_htm_commit();
            if (++commits == TRIAL_COMMITS)
                return NULL;
        }
    }
    return "even empty RTM transactions abort on this CPU";
}

const struct itm_method itm_rtm = {
    .name = "rtm",
    .kind = ITM_HARDWARE,
    .enter_region = enter_region,
};
