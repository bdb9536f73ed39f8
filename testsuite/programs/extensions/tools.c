/* itm_peek, itm_attempt and the hooks. */
#include "common.h"

static struct line flag, data;
static long writing, peeking;

static void a_peek_sees_the_transaction_s_own_write(void)
{
    data.value = 1;
    CHECK_EQ(itm_peek(&data.value), 1);
    __transaction_atomic
    {
        data.value = 2;
        CHECK_EQ(itm_peek(&data.value), 2);
        if (always)
            __transaction_cancel;
    }
    CHECK_EQ(itm_peek(&data.value), 1);
}

/* Even values are committed. Odd ones are overwritten or cancelled. */
NOINLINE static void pass_through_odd(bool cancel)
{
    __transaction_atomic
    {
        data.value++;
        dawdle();
        if (cancel)
            __transaction_cancel;
        CHECK(itm_peek(&data.value) % 2);
        data.value++;
    }
}

static void write_or_peek(long thread)
{
    for (long i = scaled(1000), latest = 0; i > 0; i--) {
        if (thread % 2) {
            pass_through_odd(i % 2);
            continue;
        }
        long seen = itm_peek(&data.value);
        CHECK(seen % 2 == 0 && seen >= latest);
        latest = seen;
        dawdle();
    }
}

static void a_peek_sees_only_committed_values(void)
{
    run_threads(CROWD, write_or_peek);
}

static void set_flag_once_peeking(void)
{
    await_count(&peeking, 1);
    commit_value(&flag, 1);
}

/* Under a single lock, the flag cannot be set while we are inside. */
ITM_PURE NOINLINE static void let_flag_be_set(void)
{
    await_count_for(&flag.value, 1, method_has_parallel_writers() ? 30000 : 1);
}

static void a_peek_leaves_the_read_set_alone(void)
{
    pthread_t setter = start_thread(set_flag_once_peeking);
    __transaction_atomic
    {
        CHECK_EQ(itm_peek(&flag.value), 0);
        data.value = 1;
        count_up(&peeking);
        let_flag_be_set();
        if (method_has_parallel_writers())
            CHECK_EQ(itm_peek(&flag.value), 1);
    }
    join_thread(setter);
    CHECK_EQ(peeking, 1);
}

static void write_while_doomed(void)
{
    __transaction_atomic
    {
        if (!flag.value) {
            data.value = 1;
            count_up(&writing);
            let_flag_be_set();
            sleep_ms(10);
        }
    }
}

/* The transaction is older than the commit that it peeks at. */
NOINLINE static bool flag_is_seen(void)
{
    __transaction_atomic
    {
        count_up(&peeking);
        let_flag_be_set();
        return itm_peek(&flag.value);
    }
}

static void a_peek_privatizes(void)
{
    if (method_is("2pl"))
        skip_case("no attempt is ever doomed");
    pthread_t doomed = start_thread(write_while_doomed);
    await_count(&writing, 1);
    pthread_t setter = start_thread(set_flag_once_peeking);
    while (!flag_is_seen())
        continue;
    poke(&data.value, 42);
    join_thread(doomed);
    join_thread(setter);
    CHECK_EQ(data.value, 42);
}

static void count_attempts(void)
{
    poke(&runs, 0);
    __transaction_atomic
    {
        CHECK_EQ(itm_attempt(), count_up(&runs));
        force_restart();
    }
    CHECK_EQ(itm_attempt(), 0);
}

static void attempts_count_from_one_in_each_transaction(void)
{
    CHECK_EQ(itm_attempt(), 0);
    run_with_restart(count_attempts);
    run_with_restart(count_attempts);
}

static void give_up_after_one_attempt(void)
{
    trail[0] = 0;
    data.value = 0;
    poke(&runs, 0);
    __transaction_atomic
    {
        count_up(&runs);
        data.value = 1;
        add_hooks("A", "a");
        force_restart();
        if (itm_attempt() > 1)
            __transaction_cancel;
    }
    CHECK_EQ(data.value, runs == 1);
    CHECK_TEXT(trail, runs == 1 ? "A" : "aa");
}

static void a_transaction_can_cancel_when_its_budget_is_spent(void)
{
    run_with_restart(give_up_after_one_attempt);
}

ITM_SAFE NOINLINE static void add_hooks_twice(bool cancel)
{
    __transaction_atomic
    {
        data.value++;
        add_hooks("A", "a");
        add_hooks("B", "b");
        if (cancel)
            __transaction_cancel;
    }
}

static void hooks_run_in_order_on_commit_and_in_reverse_on_abort(void)
{
    __transaction_atomic
    {
        add_hooks_twice(false);
        add_hooks_twice(true);
        add_hooks("C", "c");
        CHECK_TEXT(trail, "ba");
    }
    CHECK_TEXT(trail, "baABC");
    add_hooks("D", "d");
    CHECK_TEXT(trail, "baABCD");
}

#ifdef __cplusplus
#define ITM_ON_COMMIT itm_on_commit
#define ITM_ON_ABORT itm_on_abort
#endif

static void copy_data(struct line *to)
{
    CHECK_EQ(_ITM_inTransaction(), outsideTransaction);
    commit_value(to, data.value);
}

static void typed_hooks_run_outside_and_see_the_outcome(void)
{
    static struct line committed, aborted;
    for (long value = 1; value <= 2; value++) {
        __transaction_atomic
        {
            data.value = value;
            ITM_ON_COMMIT(copy_data, &committed);
            ITM_ON_ABORT(copy_data, &aborted);
            if (value == 2)
                __transaction_cancel;
        }
        CHECK_EQ(committed.value, 1);
        CHECK_EQ(aborted.value, value - 1);
    }
#ifdef WRONG_TYPE
    ITM_ON_COMMIT(copy_data, &runs);
#endif
}

TEST_CASES(CASE(a_peek_sees_the_transaction_s_own_write), CASE(a_peek_sees_only_committed_values),
           CASE(a_peek_leaves_the_read_set_alone), CASE(a_peek_privatizes),
           CASE(attempts_count_from_one_in_each_transaction),
           CASE(a_transaction_can_cancel_when_its_budget_is_spent),
           CASE(hooks_run_in_order_on_commit_and_in_reverse_on_abort),
           CASE(typed_hooks_run_outside_and_see_the_outcome));
