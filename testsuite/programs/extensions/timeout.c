/* itm_retry_for. */
#include "common.h"

#include <itm-alt/retry.h>

static struct line flag, noise, written;
static long finished;
static uint64_t patience;

NOINLINE static bool flag_comes_within(uint64_t nanoseconds)
{
    __transaction_atomic
    {
        count_up(&runs);
        written.value++;
        if (flag.value || noise.value < 0)
            return true;
        itm_retry_for(nanoseconds);
        CHECK(_ITM_inTransaction() != outsideTransaction);
    }
    return false;
}

static void check_times_out(void)
{
    long start = now_ms();
    CHECK(!flag_comes_within(MILLISECONDS(10)));
    CHECK(now_ms() - start >= 10);
}

static void each_transaction_waits_its_time_and_then_commits_once(void)
{
    check_times_out();
    check_times_out();
    CHECK_EQ(written.value, 2);
}

static void zero_returns_at_once(void)
{
    CHECK(!flag_comes_within(0));
    CHECK_EQ(runs, 1);
}

static void expect_flag(void)
{
    CHECK(flag_comes_within(patience));
}

static void a_commit_ends_the_wait(void)
{
    const uint64_t times[] = {AN_HOUR, INT64_MAX, UINT64_MAX - 1, UINT64_MAX};
    for (size_t i = 0; i < LENGTH(times); i++) {
        patience = times[i];
        flag.value = 0;
        pthread_t sleeper = start_sleeper(expect_flag);
        commit_value(&flag, 1);
        join_thread(sleeper);
    }
}

static void make_noise(void)
{
    for (long i = 1; !peek(&finished); i++) {
        commit_value(&noise, i);
        sleep_us(100);
    }
}

static void reruns_do_not_put_off_the_deadline(void)
{
    pthread_t thread = start_thread(make_noise);
    check_times_out();
    poke(&finished, true);
    join_thread(thread);
}

static void count_abort(void *unused)
{
    (void)unused;
    itm_add(&written.value, 1);
}

/* Left to sleep, it would abort only once. */
static void an_abort_hook_that_writes_wakes_its_own_sleeper(void)
{
    __transaction_atomic
    {
        itm_on_abort(count_abort, NULL);
        if (written.value < 3)
            itm_retry_for(AN_HOUR);
    }
    CHECK_EQ(written.value, 3);
}

static void timed_retry_outside(void)
{
    itm_retry_for(1);
}

static void timed_retry_when_irrevocable(void)
{
    __transaction_relaxed
    {
        unsafe_call();
        itm_retry_for(AN_HOUR);
    }
}

TEST_CASES(CASE(each_transaction_waits_its_time_and_then_commits_once), CASE(zero_returns_at_once),
           CASE(a_commit_ends_the_wait), CASE(reruns_do_not_put_off_the_deadline),
           CASE(an_abort_hook_that_writes_wakes_its_own_sleeper),
           DEATH_CASE(timed_retry_outside, "itm_retry outside a transaction"),
           DEATH_CASE(timed_retry_when_irrevocable, "itm_retry in an irrevocable transaction"));
