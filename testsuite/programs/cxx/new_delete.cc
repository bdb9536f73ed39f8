// new and delete expressions, against the replacements in strict_operators.cc. Nothing here may
// include <new>: its declarations make GCC reject an over-aligned new in a transaction.
#include "operator_pairs.h"

template <size_t alignment> struct alignas(alignment) Object {
    long value = 7;

    Object() transaction_safe
    {
        objects_alive++;
    }
    ~Object() transaction_safe
    {
        objects_alive--;
    }
};

template <typename T> struct Expressions {
    NOINLINE static void create_one() transaction_safe
    {
        block = new T;
    }
    NOINLINE static void destroy_one() transaction_safe
    {
        delete static_cast<T *>(block);
    }
    NOINLINE static void create_five() transaction_safe
    {
        block = new T[5];
    }
    NOINLINE static void destroy_five() transaction_safe
    {
        delete[] static_cast<T *>(block);
    }
    static void check(long objects_each)
    {
        check_pair(create_one, destroy_one, objects_each);
        check_pair(create_five, destroy_five, 5 * objects_each);
    }
};

struct alignas(128) PlainLine {
    long value;
};

static void expressions()
{
    Expressions<long>::check(0);
    Expressions<Object<8>>::check(1);
}

static void over_aligned_expressions()
{
    Expressions<PlainLine>::check(0);
    Expressions<Object<128>>::check(1);
}

struct FailsToConstruct {
    FailsToConstruct() transaction_safe
    {
        if (always)
            throw 7L;
    }
};

static void throwing_constructor_returns_its_block()
{
    Step create = []() transaction_safe { block = new FailsToConstruct; };
    try {
        transact(create, false);
    } catch (long code) {
        CHECK_EQ(code, 7);
    }
    CHECK(!block);
    CHECK_EQ(watched_blocks_alive(), 0);
}

static void replace_object_across_restart()
{
    Expressions<Object<8>>::create_one();
    __transaction_atomic
    {
        Expressions<Object<8>>::destroy_one();
        Expressions<Object<8>>::create_one();
        force_restart();
    }
    CHECK_EQ(watched_blocks_alive(), 1);
    CHECK_EQ(objects_alive, 1);
    Expressions<Object<8>>::destroy_one();
}

static void restart_neither_leaks_nor_deletes_twice()
{
    run_with_restart(replace_object_across_restart);
}

TEST_CASES(CASE(expressions), CASE(over_aligned_expressions),
           CASE(throwing_constructor_returns_its_block),
           CASE(restart_neither_leaks_nor_deletes_twice));
