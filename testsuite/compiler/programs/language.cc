// The C++ that plain GCC rejects or crashes on in a transaction, and the library's exceptions.
#include "outcomes.h"

#include <cstring>
#include <functional>
#include <new>
#include <stdexcept>
#include <string>
#include <vector>

static long total;
static int *numbers;

struct alignas(128) Aligned {
    long value = 7;
};

static void forms_of_new()
{
    static Aligned *aligned;
    CANCELLED(numbers = new int[9 + always](); watch_block(numbers));
    CANCELLED(numbers = new (std::nothrow) int(3); watch_block(numbers));
    CHECK(!numbers);
    COMMITTED(aligned = new Aligned[1 + always]; watch_block(aligned));
    CHECK(uintptr_t(aligned) % 128 == 0 && aligned[1].value == 7);
    COMMITTED(delete[] aligned);
    CHECK_EQ(watched_blocks_alive(), 0);
}

struct Refusal : std::exception {
    std::string reason = "a reason too long for the string's own buffer";

    const char *what() const noexcept override
    {
        return reason.c_str();
    }
};

// Caught inside a transaction that cancels, inside one that commits, and outside.
template <typename Error, typename Function> static void check_throws(Function fail)
{
    static std::string expected, message;
    expected = message = "";
    try {
        fail();
    } catch (const Error &error) {
        expected = error.what();
    }
    for (bool cancels : {true, false}) {
        CANCELLED_IF(
            cancels, try { fail(); } catch (const Error &error) {
                watch_block(&error);
                message = static_cast<const std::exception &>(error).what();
                if constexpr (!std::is_same_v<Error, Refusal>)
                    CHECK_TEXT(error.what(), expected.c_str());
            });
        CHECK_TEXT(message.c_str(), cancels ? "" : expected.c_str());
    }
    try {
        COMMITTED(message = "committed"; fail());
    } catch (const Error &error) {
        message += error.what();
    }
    CHECK(!expected.empty() && message == "committed" + expected);
    CHECK_EQ(watched_blocks_alive(), 0);
}

static void library_exceptions()
{
    static std::vector<int> list(3);
    static std::string text = "text";
    static std::function<void()> empty;
    static size_t huge = size_t(always) << 59;
    check_throws<std::out_of_range>([] { list.at(5) = 1; });
    check_throws<std::out_of_range>([] { text.insert(9, "x"); });
    check_throws<std::length_error>([] { list.reserve(huge * 16); });
    check_throws<std::bad_alloc>([] { list.resize(huge); });
    check_throws<std::bad_array_new_length>([] { numbers = new int[huge * 16]; });
    check_throws<std::invalid_argument>([] { total = std::stol(text); });
    check_throws<std::bad_function_call>([] { empty(); });
}

static void own_exceptions()
{
    check_throws<Refusal>([] { throw Refusal(); });
    COMMITTED(
        try { throw 4L; } catch (int) { total = -1; } catch (long value) { total = value; });
    CHECK_EQ(total, 4);
}

static void add_to_total(long amount)
{
    total += amount;
}

static void functions()
{
    static std::function<void(long)> stored = add_to_total;
    std::string captured(40, 'x');
    CANCELLED(stored(1); stored = [captured](long by) { total += by * long(captured.size()); };
              auto copy = stored; copy(2); CHECK_EQ(total, 81));
    COMMITTED(stored(3));
    CHECK_EQ(total, 3);

    stored = [](long) { unsafe_call(); };
    __transaction_atomic
    {
        stored(0);
        CHECK_EQ(_ITM_inTransaction(), inIrrevocableTransaction);
    }
}

static void cancel_after_unsafe_function()
{
    std::function<void()> unsafe = [] { unsafe_call(); };
    CANCELLED(unsafe());
}

template <typename T> static void set_total_and_cancel(T value)
{
    CANCELLED(total = value);
}

static void cancel_in_template()
{
    set_total_and_cancel(1);
    [](auto value) { CANCELLED(total = value); }(2);
    CHECK_EQ(total, 0);
}

struct First {
    virtual ~First() = default;
    long padding = 0;
};

struct Second {
    virtual ~Second() transaction_safe = default;
    virtual void add(long amount) transaction_safe = 0;
};

struct Both : First, Second {
    long sum = 0;

    NOINLINE Both() transaction_safe;
    void add(long amount) transaction_safe override
    {
        sum += amount;
        total = sum;
    }
};

Both::Both() transaction_safe = default;

static void virtual_calls_through_thunks()
{
    static Second *object;
    COMMITTED(object = new Both; watch_block(object));
    CANCELLED(object->add(5); delete object);
    // cppcheck-suppress doubleFree
    COMMITTED(object->add(2); delete object);
    CHECK_EQ(total, 2);
    CHECK_EQ(watched_blocks_alive(), 0);
}

struct Padded {
    long wide = 1;
    char narrow = 2;
};

struct Packed : Padded {
    char in_padding = 3;
};

NOINLINE static std::string long_name()
{
    return std::string(50, 'n');
}

static void objects_in_shared_memory()
{
    static Packed packed;
    static Padded other{5, 6};
    COMMITTED(static_cast<Padded &>(packed) = other);
    CHECK(packed.wide == 5 && packed.narrow == 6 && packed.in_padding == 3);

    alignas(std::string) static char storage[sizeof(std::string)], zeros[sizeof storage];
    CANCELLED(CHECK_EQ((new (storage) std::string(long_name()))->size(), 50));
    CHECK_BYTES(storage, zeros, sizeof storage);
}

TEST_CASES(CASE(forms_of_new), CASE(library_exceptions), CASE(own_exceptions), CASE(functions),
           DEATH_CASE(cancel_after_unsafe_function, "irrevocable"), CASE(cancel_in_template),
           CASE(virtual_calls_through_thunks), CASE(objects_in_shared_memory));
