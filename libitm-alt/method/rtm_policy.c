/* Classifies hardware aborts, and budgets the retries. */
#include "method/rtm_policy.h"

#include "arch/entry.h"

enum {
    TOLERATED_FAILURES = 2,
    MOST_DOUBLINGS = 10
};

static enum itm_rtm_abort cause_of(uint32_t status, bool lock_is_held)
{
    if (status & ITM_HTM_EXPLICIT)
        return status >> ITM_HTM_CODE_SHIFT == ITM_HTM_CODE_LOCK_BUSY ? ITM_RTM_LOCK_BUSY
                                                                      : ITM_RTM_NEEDS_SOFTWARE;
    if (status & ITM_HTM_CAPACITY)
        return ITM_RTM_CAPACITY;
    if (status & ITM_HTM_CONFLICT)
        return lock_is_held ? ITM_RTM_LOCK_BUSY : ITM_RTM_CONFLICT;
    return ITM_RTM_OTHER;
}

struct itm_rtm_decision itm_rtm_decide(uint32_t status, bool lock_is_held,
                                       struct itm_rtm_budget spent)
{
    enum itm_rtm_abort cause = cause_of(status, lock_is_held);
    enum itm_rtm_step step = ITM_RTM_FALL_BACK;
    /* A busy lock has its own budget, or one fallback would drag every thread after it. */
    if (cause == ITM_RTM_LOCK_BUSY) {
        if (spent.lock_waits++ < ITM_RTM_LOCK_WAITS)
            step = ITM_RTM_WAIT_FOR_LOCK;
    } else if ((cause == ITM_RTM_CONFLICT || cause == ITM_RTM_OTHER) &&
               status & ITM_HTM_MAY_SUCCEED && !(status & ITM_HTM_DEBUG)) {
        if (spent.retries++ < ITM_RTM_RETRIES)
            step = ITM_RTM_BACK_OFF;
    }
    return (struct itm_rtm_decision){cause, step, spent};
}

uint32_t itm_rtm_transactions_to_skip(uint32_t failures)
{
    if (failures <= TOLERATED_FAILURES)
        return 0;
    uint32_t doublings = failures - TOLERATED_FAILURES;
    return UINT32_C(1) << (doublings < MOST_DOUBLINGS ? doublings : MOST_DOUBLINGS);
}
