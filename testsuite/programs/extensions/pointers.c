/* Extensions that are called through transaction_safe pointers. */
#include "common.h"

#include <itm-alt/retry.h>

/* Not static, so that the compiler cannot make the calls direct. */
void (*add_pointer)(long *counter, long delta) ITM_SAFE = itm_add;
void (*retry_pointer)(void) ITM_SAFE = itm_retry;

static struct line counter, flag;

NOINLINE static void add_through_pointer(long delta, bool cancel)
{
    __transaction_atomic
    {
        add_pointer(&counter.value, delta);
        if (cancel)
            __transaction_cancel;
    }
}

static void an_add_commits_or_is_cancelled(void)
{
    add_through_pointer(1, false);
    add_through_pointer(10, true);
    CHECK_EQ(counter.value, 1);
}

static void wait_through_pointer(void)
{
    __transaction_atomic
    {
        count_up(&runs);
        counter.value++;
        if (!flag.value)
            retry_pointer();
    }
}

static void a_retry_rolls_back_and_is_woken(void)
{
    pthread_t sleeper = start_sleeper(wait_through_pointer);
    CHECK_EQ(committed_value(&counter), 0);
    commit_value(&flag, 1);
    join_thread(sleeper);
    CHECK_EQ(counter.value, 1);
}

TEST_CASES(CASE(an_add_commits_or_is_cancelled), CASE(a_retry_rolls_back_and_is_woken));
