/* A cancel undoes just the inner transaction, whatever its parent is. */
#include "harness/harness.h"

static long outer, inner, outer_attempts;

ITM_SAFE NOINLINE static void add(long *word, long amount, bool cancel)
{
    __transaction_atomic
    {
        *word += amount;
        if (cancel)
            __transaction_cancel;
    }
}

ITM_SAFE NOINLINE static void commit_one_cancel_two(void)
{
    count_up(&outer_attempts);
    outer++;
    add(&outer, 10, true);
    add(&inner, 1, false);
    add(&inner, 10, true);
    outer++;
}

static void check_only_cancelled_parts_are_undone(void)
{
    CHECK_EQ(outer, 2);
    CHECK_EQ(inner, 1);
    CHECK_EQ(peek(&outer_attempts), 1);
}

static void parent_that_may_cancel(void)
{
    __transaction_atomic
    {
        commit_one_cancel_two();
        CHECK_EQ(_ITM_inTransaction(), inRetryableTransaction);
        if (never)
            __transaction_cancel;
    }
    check_only_cancelled_parts_are_undone();
}

static void parent_without_a_cancel(void)
{
    __transaction_atomic
    {
        commit_one_cancel_two();
    }
    check_only_cancelled_parts_are_undone();
}

static void irrevocable_parent(void)
{
    __transaction_relaxed
    {
        unsafe_call();
        commit_one_cancel_two();
    }
    check_only_cancelled_parts_are_undone();
}

static void lexically_nested_cancel(void)
{
    __transaction_atomic
    {
        outer = 1;
        __transaction_atomic
        {
            outer = 2;
            inner = 2;
            if (always)
                __transaction_cancel;
        }
    }
    CHECK_EQ(outer, 1);
    CHECK_EQ(inner, 0);
}

static void parent_cancel_undoes_committed_children(void)
{
    __transaction_atomic
    {
        commit_one_cancel_two();
        if (always)
            __transaction_cancel;
    }
    CHECK_EQ(outer, 0);
    CHECK_EQ(inner, 0);
}

ITM_SAFE NOINLINE static void add_in_flat_transaction(long *word)
{
    __transaction_atomic
    {
        ++*word;
    }
}

static void cancel_undoes_flat_children(void)
{
    __transaction_atomic
    {
        add_in_flat_transaction(&outer);
        __transaction_atomic
        {
            add_in_flat_transaction(&outer);
            add_in_flat_transaction(&inner);
            if (always)
                __transaction_cancel;
        }
        add_in_flat_transaction(&outer);
    }
    CHECK_EQ(outer, 2);
    CHECK_EQ(inner, 0);
}

static void outer_cancel_skips_every_level(void)
{
    __transaction_atomic [[outer]]
    {
        outer = 1;
        __transaction_atomic
        {
            inner = 1;
            if (never)
                __transaction_cancel;
            if (always)
                __transaction_cancel [[outer]];
        }
        CHECK(never);
    }
    CHECK_EQ(outer + inner, 0);
    CHECK_EQ(_ITM_inTransaction(), outsideTransaction);
}

/* Every level adds one; the level at which `left` equals `cancelled` takes the deeper ones along.
 */
ITM_SAFE NOINLINE static void descend(long left, long cancelled)
{
    __transaction_atomic
    {
        inner++;
        if (left > 1)
            descend(left - 1, cancelled);
        if (left == cancelled)
            __transaction_cancel;
    }
}

static void deep_closed_nesting(void)
{
    long depth = scaled(5000);
    const long cancelled[] = {0, 1, depth / 2, depth};
    for (size_t i = 0; i < LENGTH(cancelled); i++) {
        inner = 0;
        descend(depth, cancelled[i]);
        CHECK_EQ(inner, depth - cancelled[i]);
    }
}

ITM_SAFE NOINLINE static void descend_flat(long left)
{
    __transaction_atomic
    {
        if (left > 1)
            descend_flat(left - 1);
        inner++;
    }
}

static void deep_flat_nesting(void)
{
    long depth = scaled(5000);
    descend_flat(depth);
    CHECK_EQ(inner, depth);
    CHECK_EQ(_ITM_inTransaction(), outsideTransaction);
}

static void many_siblings(void)
{
    long pairs = scaled(5000);
    __transaction_atomic
    {
        for (long i = 0; i < 2 * pairs; i++)
            add(&inner, 1, i % 2);
    }
    CHECK_EQ(inner, pairs);
}

static void conflict_in_child(void)
{
    outer = inner = 0;
    __transaction_atomic
    {
        outer++;
        add(&inner, 1, false);
        __transaction_atomic
        {
            inner += 10;
            force_restart();
            if (always)
                __transaction_cancel;
        }
    }
    CHECK_EQ(outer, 1);
    CHECK_EQ(inner, 1);
}

/* The parent acts on the child's decision to cancel, so what the child read must stay valid. */
static void conflict_with_cancelled_child(void)
{
    __transaction_atomic
    {
        __transaction_atomic
        {
            invite_conflict();
            if (always)
                __transaction_cancel;
        }
        run_into_rival();
        outer++;
    }
}

static void restart_from_inside_a_child(void)
{
    run_with_restart(conflict_in_child);
}

static void reads_of_a_cancelled_child_are_validated(void)
{
    run_with_restart(conflict_with_cancelled_child);
}

TEST_CASES(CASE(parent_that_may_cancel), CASE(parent_without_a_cancel), CASE(irrevocable_parent),
           CASE(lexically_nested_cancel), CASE(parent_cancel_undoes_committed_children),
           CASE(cancel_undoes_flat_children), CASE(outer_cancel_skips_every_level),
           CASE(deep_closed_nesting), CASE(deep_flat_nesting), CASE(many_siblings),
           CASE(restart_from_inside_a_child), CASE(reads_of_a_cancelled_child_are_validated));
