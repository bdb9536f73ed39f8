/* Including <itm-alt/retry.h> in another translation unit is enough. */
#include "unaware.h"

#ifdef __cplusplus
extern "C"
#endif
    ITM_SAFE void
    wait_until_set(const long *flag);

/* Enough transactions for a thread to settle on its fastest path. */
static void warm_up_and_wait(void)
{
    for (long i = scaled(5000); i > 0; i--)
        commit_value(&written, 0);
    write_and_wait();
}

static void a_plain_transaction_can_retry(void)
{
    wait_for = wait_until_set;
    check_sleeps_and_wakes(write_and_wait);
    check_sleeps_and_wakes(warm_up_and_wait);
}

/* With ITM_MAX_ATTEMPTS=1, the run that retries is the serial fallback. */
static void lose_and_wait(void)
{
    __transaction_atomic
    {
        force_restart();
        written.value++;
        count_up(&runs);
        wait_until_set(&flag.value);
    }
}

static void sleep_after_losing(void)
{
    check_sleeps_and_wakes(lose_and_wait);
}

static void a_transaction_that_has_lost_can_retry(void)
{
    run_with_restart(sleep_after_losing);
}

TEST_CASES(CASE(a_plain_transaction_can_retry), CASE(a_transaction_that_has_lost_can_retry));
