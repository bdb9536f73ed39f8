/* C++ exceptions inside a region. */
#include "in_hardware.h"

#include <exception>

static long written;
static bool was_hardware;

ITM_SAFE __attribute__((noinline)) static void write_and_throw()
{
    written++;
    was_hardware = in_hardware();
    if (always)
        throw 7;
}

/* The first exception of a process makes system calls. */
static void warm_up()
{
    try {
        write_and_throw();
    } catch (int) {
        written = 0;
    }
}

static bool check_settled(long writes)
{
    CHECK_EQ(written, writes);
    CHECK_EQ(std::uncaught_exceptions(), 0);
    CHECK(!std::current_exception());
    CHECK(!in_hardware());
    return was_hardware;
}

static void catch_inside(bool cancel)
{
    warm_up();
    __transaction_atomic
    {
        try {
            write_and_throw();
        } catch (...) {
            written++;
            if (cancel)
                __transaction_cancel;
        }
    }
}

IN_HARDWARE(exception_is_caught_inside)
{
    catch_inside(never);
    return check_settled(2);
}

IN_SOFTWARE(handler_cancels)
{
    catch_inside(always);
    return check_settled(0);
}

IN_HARDWARE(escaping_exception_commits)
{
    warm_up();
    try {
        __transaction_atomic
        {
            write_and_throw();
        }
    } catch (int value) {
        CHECK(!in_hardware());
        written += value;
    }
    return check_settled(8);
}

TEST_CASES(CASE(exception_is_caught_inside), CASE(handler_cancels),
           CASE(escaping_exception_commits));
