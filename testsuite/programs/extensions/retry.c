/* itm_retry: what it undoes, and what wakes it. */
#include "common.h"

#include <itm-alt/retry.h>
#include <stdlib.h>
#include <time.h>

static struct line flag, other, written, turn;

ITM_SAFE NOINLINE static void wait_at_depth(int depth)
{
    __transaction_atomic
    {
        written.value++;
        if (depth > 1)
            wait_at_depth(depth - 1);
        else if (!flag.value)
            itm_retry();
        if (depth % 2 && never)
            __transaction_cancel;
    }
}

static void wait_deeply(void)
{
    __transaction_atomic
    {
        count_up(&runs);
        wait_at_depth(20);
    }
}

static void wake(pthread_t sleeper)
{
    commit_value(&flag, 1);
    join_thread(sleeper);
}

static void every_level_is_rolled_back_and_run_again(void)
{
    pthread_t sleeper = start_sleeper(wait_deeply);
    CHECK_EQ(committed_value(&written), 0);
    wake(sleeper);
    CHECK_EQ(written.value, 20);
}

static void wait_for_flag(void)
{
    __transaction_atomic
    {
        count_up(&runs);
        if (!flag.value)
            itm_retry();
    }
}

static long cpu_time_of(pthread_t thread)
{
    clockid_t clock;
    struct timespec time;
    CHECK_EQ(pthread_getcpuclockid(thread, &clock), 0);
    CHECK_EQ(clock_gettime(clock, &time), 0);
    return time.tv_sec * 1000000000 + time.tv_nsec;
}

/* A thread that spun or polled would never let its clock stand still. */
static void a_sleeper_uses_no_cpu(void)
{
    pthread_t sleeper = start_sleeper(wait_for_flag);
    long before, tries = 0;
    do {
        CHECK_BELOW(tries++, 200);
        before = cpu_time_of(sleeper);
        sleep_ms(25);
    } while (cpu_time_of(sleeper) != before);
    CHECK_EQ(peek(&runs), 1);
    wake(sleeper);
}

static void disturb_with_other(void (*body)(void))
{
    pthread_t sleeper = start_sleeper(body);
    for (long i = 1; i <= 20; i++) {
        commit_value(&other, i);
        sleep_us(100);
    }
    /* Only a hardware commit cannot say what it wrote. */
    if (!method_is("rtm") && !method_is("auto"))
        CHECK_EQ(peek(&runs), 1);
    wake(sleeper);
}

static void unrelated_commits_do_not_run_it_again(void)
{
    disturb_with_other(wait_for_flag);
}

static void peek_and_wait_for_flag(void)
{
    __transaction_atomic
    {
        itm_peek(&other.value);
        wait_for_flag();
    }
}

static void a_peek_is_not_waited_on(void)
{
    disturb_with_other(peek_and_wait_for_flag);
}

static void decrement_flag_unless_zero(void)
{
    __transaction_atomic
    {
        count_up(&runs);
        flag.value--;
        if (flag.value < 0)
            itm_retry();
    }
}

static void it_waits_on_a_word_that_it_also_wrote(void)
{
    wake(start_sleeper(decrement_flag_unless_zero));
    CHECK_EQ(flag.value, 0);
}

static void an_add_wakes_it(void)
{
    pthread_t sleeper = start_sleeper(wait_for_flag);
    itm_add(&flag.value, 1);
    join_thread(sleeper);
}

static void an_irrevocable_commit_wakes_it(void)
{
    pthread_t sleeper = start_sleeper(wait_for_flag);
    __transaction_relaxed
    {
        unsafe_call();
        flag.value = 1;
    }
    join_thread(sleeper);
}

static void *block;

static void allocate_and_wait(void)
{
    __transaction_atomic
    {
        block = malloc(100);
        watch_block(block);
        wait_for_flag();
    }
}

static void its_allocations_are_freed(void)
{
    wake(start_sleeper(allocate_and_wait));
    CHECK_EQ(watched_blocks_alive(), 1);
}

#define LAPS scaled(100)

NOINLINE static void take_turn(long thread)
{
    __transaction_atomic
    {
        if (turn.value % CROWD != thread) {
            dawdle();
            itm_retry();
        }
        turn.value++;
    }
}

static void take_turns(long thread)
{
    for (long lap = LAPS; lap > 0; lap--)
        take_turn(thread);
}

/* Only one thread can ever go on, so one lost wake-up hangs them all. */
static void no_wake_up_is_lost(void)
{
    run_threads(CROWD, take_turns);
    CHECK_EQ(turn.value, CROWD * LAPS);
}

static void retry_outside(void)
{
    itm_retry();
}

static void retry_when_irrevocable(void)
{
    __transaction_relaxed
    {
        unsafe_call();
        wait_at_depth(2);
    }
}

TEST_CASES(CASE(every_level_is_rolled_back_and_run_again), CASE(a_sleeper_uses_no_cpu),
           CASE(unrelated_commits_do_not_run_it_again), CASE(a_peek_is_not_waited_on),
           CASE(it_waits_on_a_word_that_it_also_wrote), CASE(an_add_wakes_it),
           CASE(an_irrevocable_commit_wakes_it), CASE(its_allocations_are_freed),
           CASE(no_wake_up_is_lost), DEATH_CASE(retry_outside, "itm_retry outside a transaction"),
           DEATH_CASE(retry_when_irrevocable, "itm_retry in an irrevocable transaction"));
