/* Calls through pointers, and the tables that map a function to its transactional clone. */
#include "harness/harness.h"

enum {
    THREADS = 4,
    TABLE_PAIRS = 500
};

typedef void (*safe_function)(void) ITM_SAFE;

static long total;

ITM_SAFE static void add_one(void)
{
    total += 1;
}

ITM_SAFE static void add_ten(void)
{
    total += 10;
}

static void add_hundred_directly(void)
{
    unsafe_call();
    CHECK_EQ(_ITM_inTransaction(), inIrrevocableTransaction);
    poke(&total, peek(&total) + 100);
}

NOINLINE static void call_atomically(safe_function function, bool cancel)
{
    __transaction_atomic
    {
        function();
        if (cancel)
            __transaction_cancel;
    }
}

NOINLINE static void call_relaxed(void (*function)(void))
{
    __transaction_relaxed
    {
        total += 1000;
        function();
        total += 1000;
    }
}

static void alternate_between_functions(long thread)
{
    for (long i = scaled(200); i > 0; i--) {
        call_atomically(add_one, false);
        call_atomically(thread % 2 ? add_one : add_ten, true);
        call_atomically(add_ten, false);
    }
}

static void safe_pointers_reach_their_clones(void)
{
    run_threads(THREADS, alternate_between_functions);
    CHECK_EQ(total, 11 * THREADS * scaled(200));
}

static void plain_pointer_to_function_with_a_clone(void)
{
    call_relaxed((void (*)(void))add_one);
    CHECK_EQ(total, 2001);
}

static void plain_pointer_to_function_without_a_clone(void)
{
    call_relaxed(add_hundred_directly);
    CHECK_EQ(total, 2100);
}

/* Stand-ins for code: the runtime only compares and returns the addresses. */
static char originals[2 * TABLE_PAIRS], clones[2][2 * TABLE_PAIRS];
static struct {
    void *original, *clone;
} tables[2][TABLE_PAIRS];

static void register_shuffled(int table, int parity)
{
    for (int i = 0; i < TABLE_PAIRS; i++) {
        int index = 2 * (i * 37 % TABLE_PAIRS) + parity;
        tables[table][i].original = &originals[index];
        tables[table][i].clone = &clones[table][index];
    }
    _ITM_registerTMCloneTable(tables[table], TABLE_PAIRS);
}

static void check_lookups(int table, int parity)
{
    for (int index = parity; index < 2 * TABLE_PAIRS; index += 2)
        CHECK(_ITM_getTMCloneSafe(&originals[index]) == &clones[table][index]);
}

static void unsorted_tables_with_interleaved_ranges(void)
{
    register_shuffled(0, 0);
    register_shuffled(1, 1);
    check_lookups(0, 0);
    check_lookups(1, 1);
    _ITM_deregisterTMCloneTable(tables[0]);
    check_lookups(1, 1);
}

static void lookups_forget_a_deregistered_table(void)
{
    for (int table = 0; table < 2; table++) {
        register_shuffled(table, 0);
        check_lookups(table, 0);
        _ITM_deregisterTMCloneTable(tables[table]);
    }
}

static void look_up_or_churn(long thread)
{
    for (long i = scaled(50); i > 0; i--) {
        if (thread == 0) {
            register_shuffled(1, 1);
            _ITM_deregisterTMCloneTable(tables[1]);
        } else {
            check_lookups(0, 0);
        }
    }
}

static void lookups_race_with_registration(void)
{
    register_shuffled(0, 0);
    run_threads(THREADS, look_up_or_churn);
}

TEST_CASES(CASE(safe_pointers_reach_their_clones), CASE(plain_pointer_to_function_with_a_clone),
           CASE(plain_pointer_to_function_without_a_clone),
           CASE(unsorted_tables_with_interleaved_ranges), CASE(lookups_forget_a_deregistered_table),
           CASE(lookups_race_with_registration));
