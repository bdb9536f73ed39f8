// Exception classes that account for their own life.
#ifndef TRACKED_H
#define TRACKED_H

#include "harness/harness.h"

#include <exception>

// Transactional, so it stays right when a construction or destruction is rolled back.
inline long errors_alive;

struct Error {
    long code;

    explicit Error(long value) transaction_safe : code(value)
    {
        errors_alive++;
        watch_block(this);
    }
    Error(const Error &) = delete;
    Error(Error &&other) transaction_safe : Error(other.code)
    {
    }
    NOINLINE ~Error() transaction_safe
    {
        errors_alive--;
    }
};

// Not transactional: it counts every call.
inline long unsafe_destructions;

// Its destructor has no transactional clone.
struct UnsafeError {
    UnsafeError() transaction_safe
    {
        watch_block(this);
    }
    NOINLINE ~UnsafeError()
    {
        unsafe_call();
        count_up(&unsafe_destructions);
    }
};

// Runs a function when its scope ends, as by unwinding.
template <void (&function)() transaction_safe> struct AtScopeEnd {
    ~AtScopeEnd() transaction_safe
    {
        function();
    }
};

NOINLINE inline void fail(long code) transaction_safe
{
    if (always)
        throw Error(code);
}

NOINLINE inline void fail_unsafely() transaction_safe
{
    if (always)
        throw UnsafeError();
}

template <typename Function> long code_thrown_by(Function function)
{
    try {
        function();
    } catch (const Error &error) {
        return error.code;
    }
    return 0;
}

inline void check_no_exception_is_left()
{
    CHECK_EQ(std::uncaught_exceptions(), 0);
    CHECK(!std::current_exception());
    CHECK_EQ(errors_alive, 0);
    CHECK_EQ(watched_blocks_alive(), 0);
}

#endif
