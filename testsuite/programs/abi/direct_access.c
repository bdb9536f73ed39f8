/* Where barriers meet direct access: pure functions, neighbouring bytes, dropped references. */
#include "harness/harness.h"

#include <stdlib.h>
#include <string.h>

static long words[4], untouched[64], *block;
static _Alignas(8) char letters[9] = "........";

ITM_SAFE NOINLINE static void store(long *word, long value)
{
    *word = value;
}

static void pure_function_sees_writes_to_shared_data(void)
{
    bool lazy = method_is("tl2");
    __transaction_atomic
    {
        store(&words[0], 2);
        CHECK_EQ(peek(&words[0]), lazy ? 0 : 2);
        if (never)
            __transaction_cancel;
    }
}

static void pure_function_sees_writes_to_stack_and_new_blocks(void)
{
    long local = 0;
    __transaction_atomic
    {
        store(&local, 2);
        CHECK_EQ(peek(&local), 2);
        block = malloc(4096);
        store(&block[300], 3);
        CHECK_EQ(peek(&block[300]), 3);
        if (always)
            __transaction_cancel;
    }
    CHECK_EQ(peek(&local), 0);
}

ITM_PURE OPAQUE static void set_odd_letters(char letter)
{
    for (int i = 1; i < 8; i += 2)
        letters[i] = letter;
}

NOINLINE static void set_letters(char even, char odd, bool cancel)
{
    __transaction_atomic
    {
        letters[2] = even;
        letters[4] = even;
        set_odd_letters(odd);
        if (cancel)
            __transaction_cancel;
    }
}

static void neighbouring_bytes_are_never_written(void)
{
    set_letters('A', 'x', true);
    CHECK_TEXT(letters, ".x.x.x.x");
    set_letters('B', 'y', false);
    CHECK_TEXT(letters, ".yByBy.y");
}

static void dropped_writes_outlive_a_cancel(void)
{
    __transaction_atomic
    {
        for (int i = 0; i < 4; i++)
            store(&words[i], 1);
        _ITM_dropReferences(&words[1], 2 * sizeof(long));
        store(&words[2], 2);
        if (always)
            __transaction_cancel;
    }
    CHECK_BYTES(words, ((long[]){0, 1, 1, 0}), sizeof words);
}

ITM_SAFE NOINLINE static void overwrite_letters(size_t count)
{
    memset(letters, 'w', count);
}

static void part_of_a_write_is_dropped(void)
{
    __transaction_atomic
    {
        overwrite_letters(8);
        _ITM_dropReferences(&letters[2], 3);
        if (always)
            __transaction_cancel;
    }
    CHECK_TEXT(letters, "..www...");
}

static void child_drops_what_its_parent_wrote(void)
{
    __transaction_atomic
    {
        store(&words[0], 1);
        __transaction_atomic
        {
            store(&words[0], 2);
            store(&words[1], 2);
            _ITM_dropReferences(&words[0], sizeof(long));
            if (always)
                __transaction_cancel;
        }
        CHECK_EQ(words[0], 2);
        if (always)
            __transaction_cancel;
    }
    CHECK_BYTES(words, ((long[]){2, 0, 0, 0}), sizeof words);
}

static void dropping_untouched_or_empty_ranges_changes_nothing(void)
{
    for (long cancel = 0; cancel < 2; cancel++) {
        __transaction_atomic
        {
            words[0]++;
            _ITM_dropReferences(untouched, sizeof untouched);
            _ITM_dropReferences(words, 0);
            if (cancel)
                __transaction_cancel;
        }
    }
    CHECK_EQ(words[0], 1);
}

static void a_long_loop_drops_each_write(void)
{
    long count = scaled(100000);
    long *row = calloc(count, sizeof *row);
    __transaction_atomic
    {
        store(&words[0], 1);
        for (long i = 0; i < count; i++) {
            store(&row[i], i + 1);
            _ITM_dropReferences(&row[i], sizeof *row);
        }
        store(&words[1], 1);
        if (always)
            __transaction_cancel;
    }
    for (long i = 0; i < count; i++)
        CHECK_EQ(row[i], i + 1);
    CHECK_BYTES(words, ((long[]){0, 0, 0, 0}), sizeof words);
    free(row);
}

TEST_CASES(CASE(pure_function_sees_writes_to_shared_data),
           CASE(pure_function_sees_writes_to_stack_and_new_blocks),
           CASE(neighbouring_bytes_are_never_written), CASE(dropped_writes_outlive_a_cancel),
           CASE(part_of_a_write_is_dropped), CASE(child_drops_what_its_parent_wrote),
           CASE(dropping_untouched_or_empty_ranges_changes_nothing),
           CASE(a_long_loop_drops_each_write));
