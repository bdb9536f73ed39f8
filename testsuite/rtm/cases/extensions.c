/* The library's extensions inside a region. */
#include "in_hardware.h"

#include <itm-alt/retry.h>
#include <itm-alt/tools.h>

static long counter, peeked, is_ready, retries;
static bool was_hardware;

IN_HARDWARE(add_and_peek_stay_in_the_region)
{
    counter = 1;
    __transaction_atomic
    {
        itm_add(&counter, 2);
        peeked = itm_peek(&counter);
        was_hardware = in_hardware();
    }
    CHECK_EQ(counter, 3);
    CHECK_EQ(peeked, 3);
    return was_hardware;
}

static void add_and_peek_work_alone(void)
{
    itm_add(&counter, 5);
    CHECK_EQ(itm_peek(&counter), 5);
    CHECK(!in_hardware());
    CHECK_OUTCOMES(CPU_COMMITTED, 2);
}

ITM_SAFE static void add_if_ready(void *unused)
{
    (void)unused;
    itm_add(&counter, 1);
    if (!is_ready)
        itm_retry();
}

ITM_SAFE static void add_ten(void *unused)
{
    (void)unused;
    itm_add(&counter, 10);
}

static bool choose(bool first_is_ready)
{
    counter = 0;
    is_ready = first_is_ready;
    __transaction_atomic
    {
        itm_or_else(add_if_ready, add_ten, NULL);
        was_hardware = in_hardware();
    }
    CHECK_EQ(counter, first_is_ready ? 1 : 10);
    return was_hardware;
}

IN_HARDWARE(first_alternative_commits)
{
    return choose(true);
}

IN_SOFTWARE(second_alternative_undoes_the_first)
{
    return choose(false);
}

static void count_retry(void *unused)
{
    (void)unused;
    count_up(&retries);
}

static void wait_until_ready(void)
{
    __transaction_atomic
    {
        itm_on_abort(count_retry, NULL);
        add_if_ready(NULL);
    }
}

IN_HARDWARE(commit_of_a_region_wakes_a_sleeper)
{
    counter = is_ready = retries = 0;
    pthread_t sleeper = start_thread(wait_until_ready);
    await_count(&retries, 1);
    sleep_ms(10);
    __transaction_atomic
    {
        is_ready = true;
        was_hardware = in_hardware();
    }
    join_thread(sleeper);
    CHECK_EQ(counter, 1);
    CHECK_OUTCOMES(CPU_NEEDS_SOFTWARE, 1);
    return was_hardware;
}

static void timed_retry_runs_out(void)
{
    __transaction_atomic
    {
        counter++;
        itm_retry_for(1000 * 1000);
    }
    CHECK_EQ(counter, 1);
}

TEST_CASES(CASE(add_and_peek_stay_in_the_region), CASE(add_and_peek_work_alone),
           CASE(first_alternative_commits), CASE(second_alternative_undoes_the_first),
           CASE(commit_of_a_region_wakes_a_sleeper), CASE(timed_retry_runs_out));
