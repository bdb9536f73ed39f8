/* What to do after a hardware transaction aborts. These functions have no side effects. */
#ifndef ITM_METHOD_RTM_POLICY_H
#define ITM_METHOD_RTM_POLICY_H

#include <stdbool.h>
#include <stdint.h>

enum itm_rtm_abort {
    ITM_RTM_LOCK_BUSY,
    ITM_RTM_CONFLICT,
    ITM_RTM_CAPACITY,
    ITM_RTM_NEEDS_SOFTWARE, /* a cancel, unsafe code or the like */
    ITM_RTM_OTHER,          /* an interrupt, a system call, a fault, a breakpoint */
    ITM_RTM_ABORT_KINDS
};

enum itm_rtm_step {
    ITM_RTM_WAIT_FOR_LOCK,
    ITM_RTM_BACK_OFF,
    ITM_RTM_FALL_BACK
};

enum {
    ITM_RTM_LOCK_WAITS = 16,
    ITM_RTM_RETRIES = 4
};

/* What one transaction has spent. Starts as zero. */
struct itm_rtm_budget {
    uint32_t lock_waits;
    uint32_t retries;
};

struct itm_rtm_decision {
    enum itm_rtm_abort cause;
    enum itm_rtm_step step;
    struct itm_rtm_budget spent;
};

/* `lock_is_held` tells a conflict on the fallback lock from one on data. */
struct itm_rtm_decision itm_rtm_decide(uint32_t status, bool lock_is_held,
                                       struct itm_rtm_budget spent);

/* How many transactions skip the hardware after so many in a row have fallen back. */
uint32_t itm_rtm_transactions_to_skip(uint32_t failures);

#endif
