/* Exceptions through itm_or_else and around a retry. */
#include "common.h"

#include <exception>
#include <itm-alt/retry.h>

static line flag, written;

ITM_SAFE static void write_and_throw(void *)
{
    written.value += 1;
    throw 7;
}

ITM_SAFE static void write_and_wait(void *)
{
    count_up(&runs);
    written.value += 100;
    if (!flag.value)
        itm_retry();
}

ITM_SAFE static void throw_from_nested_choice(void *)
{
    itm_or_else(write_and_wait, write_and_throw, nullptr);
}

static void check_throws(itm_alternative first, itm_alternative second)
{
    int caught = 0;
    try {
        itm_or_else(first, second, nullptr);
    } catch (int thrown) {
        caught = thrown;
    }
    CHECK_EQ(caught, 7);
    CHECK_EQ(_ITM_inTransaction(), outsideTransaction);
    CHECK_EQ(written.value, 1);
}

static void a_throw_commits_the_first_and_skips_the_second()
{
    check_throws(write_and_throw, write_and_wait);
    CHECK_EQ(runs, 0);
}

static void a_throw_commits_only_the_second()
{
    check_throws(write_and_wait, write_and_throw);
}

static void a_throw_passes_through_nested_choices()
{
    check_throws(throw_from_nested_choice, write_and_wait);
}

static void check_no_exception_is_left()
{
    CHECK(!std::current_exception());
    CHECK_EQ(std::uncaught_exceptions(), 0);
}

ITM_SAFE NOINLINE static void wait_in_handler(void *)
{
    try {
        itm_or_else(write_and_throw, write_and_wait, nullptr);
    } catch (...) {
        write_and_wait(nullptr);
    }
}

static void sleep_in_handler()
{
    __transaction_atomic
    {
        wait_in_handler(nullptr);
    }
    check_no_exception_is_left();
}

static void a_retry_in_a_handler_drops_the_exception()
{
    pthread_t sleeper = start_sleeper(sleep_in_handler);
    commit_value(&flag, 1);
    join_thread(sleeper);
    CHECK_EQ(written.value, 101);
}

static void an_abandoned_alternative_drops_its_exception()
{
    check_throws(wait_in_handler, write_and_throw);
    check_no_exception_is_left();
}

static void throw_from_hook(void *)
{
    throw 1;
}

NOINLINE static void add_throwing_hooks(bool cancel)
{
    __transaction_atomic
    {
        runs++;
        itm_on_commit(throw_from_hook, nullptr);
        itm_on_abort(throw_from_hook, nullptr);
        if (cancel)
            __transaction_cancel;
    }
}

template <bool cancel> static void a_hook_that_throws_ends_the_program()
{
    void (*volatile opaque)(bool) = add_throwing_hooks;
    try {
        opaque(cancel);
    } catch (...) {
        CHECK(never);
    }
}

TEST_CASES(DEATH_CASE(a_hook_that_throws_ends_the_program<false>, "hook threw"),
           DEATH_CASE(a_hook_that_throws_ends_the_program<true>, "hook threw"),
           CASE(a_throw_commits_the_first_and_skips_the_second),
           CASE(a_throw_commits_only_the_second), CASE(a_throw_passes_through_nested_choices),
           CASE(a_retry_in_a_handler_drops_the_exception),
           CASE(an_abandoned_alternative_drops_its_exception));
