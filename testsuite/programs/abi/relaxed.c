/* Relaxed transactions, irrevocable from the start or from halfway. */
#include "harness/harness.h"

enum {
    THREADS = 4
};

static long counter, side_effects, callers_inside;

/* Unsafe, so it reads and writes memory directly. */
NOINLINE static void double_directly(void)
{
    unsafe_call();
    CHECK_EQ(_ITM_inTransaction(), inIrrevocableTransaction);
    count_up(&side_effects);
    poke(&counter, 2 * peek(&counter));
}

static void irrevocable_from_the_start(void)
{
    __transaction_relaxed
    {
        counter = 3;
        double_directly();
        counter++;
    }
    CHECK_EQ(counter, 7);
    CHECK_EQ(side_effects, 1);
}

static void barriers_mix_with_direct_access_after_the_switch(void)
{
    __transaction_relaxed
    {
        counter += 3;
        if (always)
            double_directly();
        counter++;
        if (always)
            double_directly();
        counter++;
    }
    CHECK_EQ(counter, 15);
    CHECK_EQ(side_effects, 2);
}

static void unsafe_branch_that_is_not_taken(void)
{
    __transaction_relaxed
    {
        counter++;
        if (never)
            double_directly();
        if (method_has_parallel_writers())
            CHECK_EQ(_ITM_inTransaction(), inRetryableTransaction);
    }
    CHECK_EQ(counter, 1);
}

static void switch_with_stale_reads(void)
{
    counter = side_effects = 0;
    __transaction_relaxed
    {
        counter += 3;
        invite_conflict();
        run_into_rival();
        if (always)
            double_directly();
    }
    CHECK_EQ(counter, 6);
    CHECK_EQ(side_effects, 1);
}

static void stale_transaction_restarts_before_its_side_effect(void)
{
    run_with_restart(switch_with_stale_reads);
}

NOINLINE static void run_transactions_from_unsafe_code(void)
{
    unsafe_call();
    __transaction_atomic
    {
        counter += 10;
    }
    __transaction_atomic
    {
        counter += 100;
        if (always)
            __transaction_cancel;
    }
    __transaction_relaxed
    {
        double_directly();
    }
}

static void unsafe_code_begins_nested_transactions(void)
{
    __transaction_relaxed
    {
        counter++;
        if (always)
            run_transactions_from_unsafe_code();
        counter++;
    }
    CHECK_EQ(counter, 23);
}

ITM_PURE OPAQUE static void add_from_pure_code(long amount, bool cancel)
{
    __transaction_atomic
    {
        counter += amount;
        if (cancel)
            __transaction_cancel;
    }
}

static void pure_code_begins_nested_transactions(void)
{
    __transaction_atomic
    {
        add_from_pure_code(1, false);
        add_from_pure_code(10, true);
        side_effects++;
    }
    CHECK_EQ(counter, 1);
}

__attribute__((transaction_callable)) NOINLINE static void switch_in_child(void)
{
    __transaction_relaxed
    {
        counter++;
        if (always)
            double_directly();
    }
}

static void child_makes_its_parent_irrevocable(void)
{
    __transaction_relaxed
    {
        counter++;
        switch_in_child();
        CHECK_EQ(_ITM_inTransaction(), inIrrevocableTransaction);
        counter++;
    }
    CHECK_EQ(counter, 5);
    CHECK_EQ(side_effects, 1);
}

NOINLINE static void increment_alone(void)
{
    unsafe_call();
    CHECK_EQ(count_up(&callers_inside), 1);
    long seen = peek(&counter);
    dawdle();
    poke(&counter, seen + 1);
    count_up(&side_effects);
    poke(&callers_inside, 0);
}

static void mix_kinds_of_transaction(long thread)
{
    (void)thread;
    for (long i = scaled(500); i > 0; i--) {
        __transaction_atomic
        {
            counter++;
        }
        __transaction_relaxed
        {
            increment_alone();
        }
        __transaction_relaxed
        {
            counter++;
            if (always)
                increment_alone();
        }
    }
}

static void side_effects_happen_once_and_alone(void)
{
    run_threads(THREADS, mix_kinds_of_transaction);
    CHECK_EQ(counter, 4 * THREADS * scaled(500));
    CHECK_EQ(side_effects, 2 * THREADS * scaled(500));
}

TEST_CASES(CASE(irrevocable_from_the_start), CASE(barriers_mix_with_direct_access_after_the_switch),
           CASE(unsafe_branch_that_is_not_taken),
           CASE(stale_transaction_restarts_before_its_side_effect),
           CASE(unsafe_code_begins_nested_transactions), CASE(pure_code_begins_nested_transactions),
           CASE(child_makes_its_parent_irrevocable), CASE(side_effects_happen_once_and_alone));
