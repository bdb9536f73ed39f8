// libstdc++'s transactional exception classes, which expect their writes to happen in place.
#include "tracked.h"

#include <new>
#include <stdexcept>

static const char message[] = "out of widgets, and long enough to need several words";
static long shared;
char *block; // Not static, or GCC would drop the allocations.

template <typename Exception> static void throw_across_restart()
{
    shared = 0;
    try {
        __transaction_atomic
        {
            shared++;
            invite_conflict();
            throw Exception(message);
        }
    } catch (const Exception &exception) {
        CHECK_TEXT(exception.what(), message);
        shared++;
    }
    CHECK_EQ(shared, 2);
    check_no_exception_is_left();
}

template <typename Exception> static void leaves()
{
    run_with_restart(throw_across_restart<Exception>);
}

static void built_from_a_string()
{
    const std::string text = message;
    try {
        __transaction_atomic
        {
            if (never)
                __transaction_cancel;
            throw std::invalid_argument(text);
        }
    } catch (const std::logic_error &exception) {
        CHECK_TEXT(exception.what(), message);
        shared++;
    }
    CHECK_EQ(shared, 1);
}

NOINLINE static void use_local() transaction_safe
{
    std::runtime_error local(message);
    watch_block(local.what());
    CHECK_TEXT(local.what(), message);
}

struct WatchedError : std::runtime_error {
    WatchedError() transaction_safe : std::runtime_error(message)
    {
        watch_block(this);
        watch_block(std::runtime_error::what());
    }
};

NOINLINE static void throw_and_catch() transaction_safe
{
    try {
        throw WatchedError();
    } catch (...) {
        shared++;
    }
}

NOINLINE static void create_and_delete() transaction_safe
{
    WatchedError *error = new WatchedError;
    error->WatchedError::~WatchedError();
    operator delete(error);
}

template <void (&use)() transaction_safe> static void frees_its_message()
{
    for (long cancel = 0; cancel < 2; cancel++) {
        __transaction_atomic
        {
            use();
            if (cancel)
                __transaction_cancel;
        }
        check_no_exception_is_left();
    }
}

NOINLINE static void allocate(size_t size) transaction_safe
{
    block = static_cast<char *>(operator new(size));
}

static void failed_new_throws_bad_alloc()
{
    try {
        __transaction_atomic
        {
            shared++;
            allocate(size_t{1} << 60);
            __transaction_cancel;
        }
    } catch (const std::bad_alloc &) {
        shared++;
    }
    CHECK_EQ(shared, 2);
    check_no_exception_is_left();
}

static void bad_alloc_is_caught_inside()
{
    for (long cancel = 0; cancel < 2; cancel++) {
        __transaction_atomic
        {
            try {
                allocate(size_t{1} << 60);
            } catch (...) {
                shared++;
            }
            if (cancel)
                __transaction_cancel;
        }
        CHECK_EQ(shared, 1);
        check_no_exception_is_left();
    }
}

static void fail_to_allocate_across_restart()
{
    try {
        __transaction_atomic
        {
            shared++;
            invite_conflict();
            allocate(size_t{1} << 60);
        }
        CHECK(never);
    } catch (const std::bad_alloc &) {
    }
    check_no_exception_is_left();
}

// The runtime never sees this exception being allocated or thrown.
static void commit_fails_with_bad_alloc_in_flight()
{
    run_with_restart(fail_to_allocate_across_restart);
}

TEST_CASES(CASE(leaves<std::runtime_error>), CASE(leaves<std::logic_error>),
           CASE(leaves<std::out_of_range>), CASE(leaves<std::overflow_error>),
           CASE(built_from_a_string), CASE(frees_its_message<use_local>),
           CASE(frees_its_message<throw_and_catch>), CASE(frees_its_message<create_and_delete>),
           CASE(failed_new_throws_bad_alloc), CASE(bad_alloc_is_caught_inside),
           CASE(commit_fails_with_bad_alloc_in_flight));
