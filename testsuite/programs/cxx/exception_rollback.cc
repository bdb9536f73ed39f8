// A cancel and a restart in every phase of an exception's life.
#include "tracked.h"

static long shared;

// Whether interrupt(), which each phase calls, cancels or restarts.
static bool cancelling;

// Pure, so that destructors and constructors can cancel without being marked for it.
ITM_PURE OPAQUE static void cancel_outermost()
{
    void (*volatile abort_transaction)(_ITM_abortReason) = _ITM_abortTransaction;
    abort_transaction(_ITM_abortReason(userAbort | outerAbort));
}

NOINLINE static void interrupt() transaction_safe
{
    if (cancelling)
        cancel_outermost();
    force_restart();
}

struct InterruptedError {
    InterruptedError() transaction_safe
    {
        watch_block(this);
        interrupt();
    }
};

static void while_building() transaction_safe
{
    throw InterruptedError();
}

static void while_in_flight() transaction_safe
{
    AtScopeEnd<interrupt> guard;
    fail(1);
}

static void while_caught() transaction_safe
{
    try {
        fail(1);
    } catch (...) {
        interrupt();
    }
}

static void while_two_are_caught() transaction_safe
{
    try {
        fail(2);
    } catch (...) {
        while_caught();
    }
}

static void while_caught_during_unwinding() transaction_safe
{
    AtScopeEnd<while_two_are_caught> guard;
    fail(3);
}

static void while_rethrown() transaction_safe
{
    AtScopeEnd<interrupt> guard;
    try {
        fail(1);
    } catch (...) {
        throw;
    }
}

static void while_caught_again() transaction_safe
{
    try {
        fail(1);
    } catch (...) {
        try {
            throw;
        } catch (...) {
            interrupt();
        }
    }
}

static void after_the_catch() transaction_safe
{
    try {
        fail(1);
    } catch (...) {
    }
    interrupt();
}

static void (*phase)() transaction_safe;

static void run_phase()
{
    shared = 0;
    try {
        __transaction_atomic
        {
            shared++;
            phase();
            if (never)
                __transaction_cancel;
        }
    } catch (...) {
        CHECK(!cancelling);
    }
    CHECK_EQ(shared, cancelling ? 0 : 1);
}

static void cancel_and_restart()
{
    cancelling = true;
    run_phase();
    cancelling = false;
    run_with_restart(run_phase);
}

static void fail_around_transactions()
{
    try {
        throw Error(9);
    } catch (...) {
        cancel_and_restart();
        throw;
    }
}

struct TransactsWhileUnwinding {
    ~TransactsWhileUnwinding()
    {
        cancel_and_restart();
        CHECK_EQ(std::uncaught_exceptions(), 1);
    }
};

static void unwind_through_transactions()
{
    TransactsWhileUnwinding guard;
    fail(9);
}

// An exception that is older than the transaction must come through unharmed.
template <void (&tested)() transaction_safe> static void roll_back()
{
    phase = tested;
    cancel_and_restart();
    check_no_exception_is_left();
    CHECK_EQ(code_thrown_by(fail_around_transactions), 9);
    check_no_exception_is_left();
    CHECK_EQ(code_thrown_by(unwind_through_transactions), 9);
    check_no_exception_is_left();
}

static void rethrow_older_exception() transaction_safe
{
    try {
        throw;
    } catch (...) {
        interrupt();
    }
}

static void older_exception_is_caught_again_inside()
{
    phase = rethrow_older_exception;
    CHECK_EQ(code_thrown_by(fail_around_transactions), 9);
    check_no_exception_is_left();
}

static void throw_from_stale_transaction()
{
    __transaction_atomic
    {
        shared++;
        invite_conflict();
        fail(7);
    }
}

static void commit_fails_with_an_exception_in_flight()
{
    run_with_restart([] {
        shared = 0;
        CHECK_EQ(code_thrown_by(throw_from_stale_transaction), 7);
        CHECK_EQ(shared, 1);
        check_no_exception_is_left();
    });
}

NOINLINE static void catch_and_cancel() transaction_safe
{
    __transaction_atomic
    {
        try {
            fail_unsafely();
        } catch (...) {
            shared++;
        }
        if (always)
            __transaction_cancel;
    }
}

static void rolled_back_object_is_never_destroyed()
{
    catch_and_cancel();
    CHECK_EQ(peek(&unsafe_destructions), 0);
    check_no_exception_is_left();
}

static void cancel_child_in_handler()
{
    __transaction_atomic
    {
        try {
            fail(7);
        } catch (...) {
            catch_and_cancel();
            throw;
        }
    }
}

static void child_cancel_spares_the_parents_exception()
{
    CHECK_EQ(code_thrown_by(cancel_child_in_handler), 7);
    CHECK_EQ(shared + peek(&unsafe_destructions), 0);
    check_no_exception_is_left();
}

TEST_CASES(CASE(roll_back<while_building>), CASE(roll_back<while_in_flight>),
           CASE(roll_back<while_caught>), CASE(roll_back<while_two_are_caught>),
           CASE(roll_back<while_caught_during_unwinding>), CASE(roll_back<while_rethrown>),
           CASE(roll_back<while_caught_again>), CASE(roll_back<after_the_catch>),
           CASE(older_exception_is_caught_again_inside),
           CASE(commit_fails_with_an_exception_in_flight),
           CASE(rolled_back_object_is_never_destroyed),
           CASE(child_cancel_spares_the_parents_exception));
