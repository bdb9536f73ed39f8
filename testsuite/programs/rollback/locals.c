/* Rollback of the thread's own stack and registers. */
#include "harness/harness.h"

#include <alloca.h>

static long shared;
static _Thread_local long per_thread = 5;

OPAQUE static long unknown(long value)
{
    return value;
}

ITM_SAFE NOINLINE static void fill(long *words, long count, long value)
{
    for (long i = 0; i < count; i++)
        words[i] = value;
}

ITM_SAFE NOINLINE static void check_filled(const long *words, long count, long value)
{
    for (long i = 0; i < count; i++)
        CHECK_EQ(words[i], value);
}

static void scalar(void)
{
    long value = unknown(5);
    __transaction_atomic
    {
        value += 3;
        if (always)
            __transaction_cancel;
    }
    CHECK_EQ(value, 5);
}

static void indexed_array(void)
{
    long index = unknown(2), words[4] = {index, index, index, index};
    __transaction_atomic
    {
        words[index] = 9;
        if (always)
            __transaction_cancel;
    }
    CHECK_EQ(words[unknown(2)], 2);
}

/* A macro, so that the array lies at the very bottom of the frame that begins the transaction. */
#define CHECK_CANCEL_THEN_COMMIT(words, count) \
    do {                                       \
        fill(words, count, 5);                 \
        __transaction_atomic                   \
        {                                      \
            fill(words, count, 6);             \
            if (always)                        \
                __transaction_cancel;          \
        }                                      \
        check_filled(words, count, 5);         \
        __transaction_atomic                   \
        {                                      \
            fill(words, count, 7);             \
            if (never)                         \
                __transaction_cancel;          \
        }                                      \
        check_filled(words, count, 7);         \
    } while (0)

static void array_changed_by_callee(void)
{
    long words[4];
    CHECK_CANCEL_THEN_COMMIT(words, 4);
}

static void variable_length_array(void)
{
    long count = unknown(100), words[count];
    CHECK_CANCEL_THEN_COMMIT(words, count);
}

static void alloca_block(void)
{
    // cppcheck-suppress allocaCalled
    long count = unknown(100), *words = alloca(count * sizeof *words);
    CHECK_CANCEL_THEN_COMMIT(words, count);
}

static void thread_local_variable(void)
{
    CHECK_CANCEL_THEN_COMMIT(&per_thread, 1);
}

ITM_SAFE NOINLINE static void use_deep_frames(int depth)
{
    long words[64];
    fill(words, 64, -1);
    if (depth > 0)
        use_deep_frames(depth - 1);
    check_filled(words, 64, -1);
}

/* The library's own frames lie where the dead ones were when it commits or rolls back. */
static void dead_frames_are_left_alone(void)
{
    for (long cancel = 0; cancel < 2; cancel++) {
        __transaction_atomic
        {
            use_deep_frames(20);
            shared++;
            if (cancel)
                __transaction_cancel;
        }
    }
    CHECK_EQ(shared, 1);
}

ITM_SAFE NOINLINE static void cancel_change_to_own_frame(void)
{
    long words[8];
    CHECK_CANCEL_THEN_COMMIT(words, 8);
}

/* The frame is live for the inner cancel, and dead by the time of the outer one. */
static void frame_between_two_checkpoints(void)
{
    __transaction_atomic
    {
        shared = 1;
        cancel_change_to_own_frame();
        if (always)
            __transaction_cancel;
    }
    CHECK_EQ(shared, 0);
}

__attribute__((transaction_may_cancel_outer)) NOINLINE static void cancel_from_depth(long depth)
{
    long first = shared + depth, second = first * first, third = second ^ depth;
    double ratio = (double)third / 3;
    if (depth > 0)
        cancel_from_depth(depth - 1);
    else if (always)
        __transaction_cancel [[outer]];
    shared = first + second * third + (long)ratio;
}

NOINLINE static void cancel_with_registers_in_use(void)
{
    __transaction_atomic [[outer]]
    {
        cancel_from_depth(5);
    }
}

static void callers_registers_survive_a_cancel(void)
{
    long a = unknown(1), b = unknown(2), c = unknown(3), d = unknown(4), e = unknown(5);
    double x = (double)unknown(6), y = (double)unknown(7);
    cancel_with_registers_in_use();
    CHECK_EQ(unknown(a) + 10 * b + 100 * c + 1000 * d + 10000 * e, 54321);
    CHECK_EQ((double)unknown(0) + x + 10 * y, 76);
}

ITM_SAFE NOINLINE static void increment(long *word)
{
    ++*word;
}

static void increment_locals_across_restart(void)
{
    long index = unknown(1), words[3] = {0}, escaped = 0;
    __transaction_atomic
    {
        words[index]++;
        increment(&escaped);
        force_restart();
    }
    CHECK_EQ(words[unknown(1)], 1);
    CHECK_EQ(escaped, 1);
}

static void restart_restores_locals(void)
{
    run_with_restart(increment_locals_across_restart);
}

TEST_CASES(CASE(scalar), CASE(indexed_array), CASE(array_changed_by_callee),
           CASE(variable_length_array), CASE(alloca_block), CASE(thread_local_variable),
           CASE(dead_frames_are_left_alone), CASE(frame_between_two_checkpoints),
           CASE(callers_registers_survive_a_cancel), CASE(restart_restores_locals));
