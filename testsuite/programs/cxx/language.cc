// The forms that the C++ Transactional Memory TS adds, and calls that only C++ has.
#include "tracked.h"

static long counter, side_effects;

static void count_in_every_form(long)
{
    for (long i = scaled(300); i > 0; i--) {
        atomic_noexcept
        {
            counter++;
        }
        atomic_commit
        {
            counter++;
        }
        synchronized
        {
            counter++;
        }
        synchronized
        {
            counter++;
            if (i % 2)
                unsafe_call();
            counter++;
        }
        synchronized
        {
            unsafe_call();
            poke(&side_effects, peek(&side_effects) + 1);
        }
    }
}

static void blocks_exclude_each_other()
{
    run_threads(4, count_in_every_form);
    CHECK_EQ(counter, 5 * 4 * scaled(300));
    CHECK_EQ(side_effects, 4 * scaled(300));
}

NOINLINE static long leave_by_jumps()
{
    for (;;) {
        atomic_noexcept
        {
            if (++counter == 1)
                continue;
            if (always)
                break;
        }
    }
    synchronized
    {
        return ++counter;
    }
}

static void jumps_out_of_a_block_commit()
{
    CHECK_EQ(leave_by_jumps(), 3);
    CHECK_EQ(_ITM_inTransaction(), outsideTransaction);
}

static void exceptions_leave_blocks()
{
    auto atomically = [] {
        atomic_commit
        {
            fail(++counter);
        }
    };
    auto synchronously = [] {
        synchronized
        {
            fail(++counter);
        }
    };
    CHECK_EQ(code_thrown_by(atomically), 1);
    CHECK_EQ(code_thrown_by(synchronously), 2);
    check_no_exception_is_left();
}

struct Step {
    virtual void take() transaction_safe
    {
        counter += 1;
    }
};

struct Leap : Step {
    void take() transaction_safe override
    {
        counter += 10;
    }
};

NOINLINE static void take(Step &step, bool cancel)
{
    __transaction_atomic
    {
        step.take();
        if (cancel)
            __transaction_cancel;
    }
}

static void virtual_calls_reach_their_clones()
{
    Step step;
    Leap leap;
    take(step, false);
    take(leap, true);
    take(leap, false);
    CHECK_EQ(counter, 11);
}

struct CountsItsLife {
    CountsItsLife()
    {
        atomic_noexcept
        {
            counter++;
        }
    }
    ~CountsItsLife()
    {
        atomic_noexcept
        {
            counter += 10;
        }
    }
};

static void thread_local_object_runs_transactions()
{
    join_thread(start_thread([] { thread_local CountsItsLife object; }));
    CHECK_EQ(counter, 11);
}

TEST_CASES(CASE(blocks_exclude_each_other), CASE(jumps_out_of_a_block_commit),
           CASE(exceptions_leave_blocks), CASE(virtual_calls_reach_their_clones),
           CASE(thread_local_object_runs_transactions));
