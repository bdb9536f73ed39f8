// Throwing, catching and rethrowing in transactions that commit.
#include "tracked.h"

static long shared;

static void throw_from_revocable()
{
    __transaction_atomic
    {
        shared++;
        fail(7);
        __transaction_cancel;
    }
}

static void leaving_exception_commits()
{
    CHECK_EQ(code_thrown_by(throw_from_revocable), 7);
    CHECK_EQ(shared, 1);
    CHECK_EQ(_ITM_inTransaction(), outsideTransaction);
    check_no_exception_is_left();
}

NOINLINE static void throw_from_depth(int depth) transaction_safe
{
    __transaction_atomic
    {
        shared++;
        if (depth > 1)
            throw_from_depth(depth - 1);
        fail(7);
    }
}

static void exception_leaves_several_levels()
{
    CHECK_EQ(code_thrown_by([] { throw_from_depth(5); }), 7);
    CHECK_EQ(shared, 5);
    check_no_exception_is_left();
}

static void throw_from_irrevocable()
{
    __transaction_relaxed
    {
        shared++;
        if (always)
            unsafe_call();
        fail(7);
    }
}

static void exception_leaves_irrevocable_transaction()
{
    CHECK_EQ(code_thrown_by(throw_from_irrevocable), 7);
    CHECK_EQ(shared, 1);
    check_no_exception_is_left();
}

static void caught_object_is_destroyed_at_the_end_of_the_catch()
{
    __transaction_atomic
    {
        try {
            throw_from_depth(2);
        } catch (...) {
            CHECK_EQ(errors_alive, 1);
        }
        CHECK_EQ(errors_alive, 0);
        if (never)
            __transaction_cancel;
    }
    CHECK_EQ(shared, 2);
    check_no_exception_is_left();
}

static void destructor_without_a_clone_runs_at_commit()
{
    __transaction_atomic
    {
        try {
            fail_unsafely();
        } catch (...) {
            shared++;
        }
        CHECK_EQ(peek(&unsafe_destructions), 0);
        if (never)
            __transaction_cancel;
    }
    CHECK_EQ(peek(&unsafe_destructions), 1);
    check_no_exception_is_left();
}

NOINLINE static void catch_and_rethrow() transaction_safe
{
    __transaction_atomic
    {
        try {
            fail(7);
        } catch (...) {
            shared++;
            throw;
        }
        __transaction_cancel;
    }
}

static void rethrown_exception_leaves()
{
    CHECK_EQ(code_thrown_by(catch_and_rethrow), 7);
    CHECK_EQ(shared, 1);
    check_no_exception_is_left();
}

static void rethrown_exception_is_caught_inside()
{
    __transaction_atomic
    {
        try {
            catch_and_rethrow();
        } catch (...) {
            CHECK_EQ(errors_alive, 1);
        }
        if (never)
            __transaction_cancel;
    }
    check_no_exception_is_left();
}

static void replace_exception()
{
    __transaction_atomic
    {
        try {
            fail(1);
        } catch (...) {
            fail(2);
        }
        __transaction_cancel;
    }
}

static void handler_throws_another_exception()
{
    CHECK_EQ(code_thrown_by(replace_exception), 2);
    check_no_exception_is_left();
}

static void throw_while_building_exception()
{
    __transaction_atomic
    {
        if (always)
            throw Error((fail(1), 2));
        __transaction_cancel;
    }
}

static void building_an_exception_throws()
{
    CHECK_EQ(code_thrown_by(throw_while_building_exception), 1);
    check_no_exception_is_left();
}

static void catch_then_go_irrevocable()
{
    __transaction_relaxed
    {
        try {
            fail_unsafely();
        } catch (...) {
            if (always)
                unsafe_call();
        }
        shared++;
    }
    CHECK_EQ(peek(&unsafe_destructions), 1);
    check_no_exception_is_left();
}

static void throw_repeatedly(long)
{
    for (long i = scaled(100); i > 0; i--) {
        CHECK_EQ(code_thrown_by(catch_and_rethrow), 7);
        CHECK_EQ(std::uncaught_exceptions(), 0);
    }
}

static void threads_throw_under_contention()
{
    run_threads(4, throw_repeatedly);
    CHECK_EQ(shared, 4 * scaled(100));
    CHECK_EQ(watched_blocks_alive(), 0);
}

TEST_CASES(CASE(leaving_exception_commits), CASE(exception_leaves_several_levels),
           CASE(exception_leaves_irrevocable_transaction),
           CASE(caught_object_is_destroyed_at_the_end_of_the_catch),
           CASE(destructor_without_a_clone_runs_at_commit), CASE(rethrown_exception_leaves),
           CASE(rethrown_exception_is_caught_inside), CASE(handler_throws_another_exception),
           CASE(building_an_exception_throws), CASE(catch_then_go_irrevocable),
           CASE(threads_throw_under_contention));
