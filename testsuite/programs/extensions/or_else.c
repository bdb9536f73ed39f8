/* itm_or_else. */
#include "common.h"

#include <itm-alt/retry.h>

enum {
    CHOICES = 4
};

static struct line stock[CHOICES], written;

/* Writes first, so that there is something to undo. */
ITM_SAFE NOINLINE static void take(long choice, void *taken)
{
    *(long *)taken = choice;
    written.value++;
    if (--stock[choice].value < 0)
        itm_retry();
}

#define ALTERNATIVE(name, call)            \
    ITM_SAFE static void name(void *taken) \
    {                                      \
        call;                              \
    }

ALTERNATIVE(take_0, take(0, taken))
ALTERNATIVE(take_1, take(1, taken))
ALTERNATIVE(take_2, take(2, taken))
ALTERNATIVE(take_3, take(3, taken))
ALTERNATIVE(take_low, itm_or_else(take_0, take_1, taken))
ALTERNATIVE(take_high, itm_or_else(take_2, take_3, taken))

NOINLINE static long take_any(void)
{
    long taken = -1;
    __transaction_atomic
    {
        count_up(&runs);
        itm_or_else(take_low, take_high, &taken);
    }
    return taken;
}

static void the_first_that_can_run_does_and_the_others_leave_no_trace(void)
{
    for (long set = 1; set < 1 << CHOICES; set++) {
        long first = __builtin_ctzl(set);
        written.value = 0;
        for (long i = 0; i < CHOICES; i++)
            stock[i].value = set >> i & 1;
        CHECK_EQ(take_any(), first);
        CHECK_EQ(written.value, 1);
        for (long i = 0; i < CHOICES; i++)
            CHECK_EQ(stock[i].value, i == first ? 0 : set >> i & 1);
    }
}

static long expected;

static void take_expected(void)
{
    CHECK_EQ(take_any(), expected);
}

static void it_waits_on_what_any_of_them_read(void)
{
    for (expected = 0; expected < CHOICES; expected++) {
        pthread_t sleeper = start_sleeper(take_expected);
        commit_value(&stock[expected], 1);
        join_thread(sleeper);
    }
    CHECK_EQ(written.value, CHOICES);
}

static void outside_a_transaction_it_is_one(void)
{
    long taken = -1;
    stock[1].value = 1;
    itm_or_else(take_0, take_1, &taken);
    CHECK_EQ(taken, 1);
    CHECK_EQ(stock[0].value, 0);
}

/* The retry after the choice must not go back into it. */
static void take_low_and_then_2(void)
{
    long taken;
    __transaction_atomic
    {
        count_up(&runs);
        take_low(&taken);
        CHECK_EQ(taken, 0);
        take_2(&taken);
    }
}

static void a_finished_choice_catches_no_retry(void)
{
    stock[0].value = stock[1].value = 1;
    pthread_t sleeper = start_sleeper(take_low_and_then_2);
    commit_value(&stock[2], 1);
    join_thread(sleeper);
    CHECK_EQ(stock[1].value, 1);
}

ITM_SAFE static void take_0_in_a_child(void *taken)
{
    add_hooks("A", "a");
    itm_add(&written.value, 100);
    __transaction_atomic
    {
        take_0(taken);
        if (never)
            __transaction_cancel;
    }
}

ITM_SAFE static void take_1_with_hooks(void *taken)
{
    add_hooks("B", "b");
    take_1(taken);
}

static void children_hooks_and_adds_go_with_their_alternative(void)
{
    long taken;
    stock[1].value = 1;
    itm_or_else(take_0_in_a_child, take_1_with_hooks, &taken);
    CHECK_TEXT(trail, "aB");
    CHECK_EQ(written.value, 1);
}

ITM_SAFE static void time_out(void *taken)
{
    itm_retry_for(MILLISECONDS(3));
    *(long *)taken = CHOICES;
}

static void either_alternative_can_be_a_timeout(void)
{
    long first = -1, second = -1, start = now_ms();
    itm_or_else(time_out, take_0, &first);
    itm_or_else(take_0, time_out, &second);
    CHECK(now_ms() - start >= 6);
    CHECK_EQ(first, CHOICES);
    CHECK_EQ(second, CHOICES);
    CHECK_EQ(written.value, 0);
}

#define ITEMS_EACH scaled(200)

static void supply_or_take(long thread)
{
    for (long i = ITEMS_EACH; i > 0; i--) {
        if (thread % 2)
            take_any();
        else
            itm_add(&stock[i % CHOICES].value, 1);
        dawdle();
    }
}

static void a_crowd_takes_each_item_once(void)
{
    run_threads(CROWD, supply_or_take);
    CHECK_EQ(written.value, CROWD / 2 * ITEMS_EACH);
    for (long i = 0; i < CHOICES; i++)
        CHECK_EQ(stock[i].value, 0);
}

static void both_retry_when_irrevocable(void)
{
    long taken;
    __transaction_relaxed
    {
        unsafe_call();
        itm_or_else(take_0, take_1, &taken);
    }
}

TEST_CASES(CASE(the_first_that_can_run_does_and_the_others_leave_no_trace),
           CASE(it_waits_on_what_any_of_them_read), CASE(outside_a_transaction_it_is_one),
           CASE(a_finished_choice_catches_no_retry),
           CASE(children_hooks_and_adds_go_with_their_alternative),
           CASE(either_alternative_can_be_a_timeout), CASE(a_crowd_takes_each_item_once),
           DEATH_CASE(both_retry_when_irrevocable, "itm_retry in an irrevocable transaction"));
