/* What plain GCC compiles wrongly without a word, or crashes on. */
#include "outcomes.h"

#include <itm-alt/retry.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

long counter;
int slots[64] = {1, 2, 3}, others[64] = {7, 8, 9};

static void loops_that_become_block_operations(void)
{
    int count = 63 + always;
    CANCELLED(for (int i = 0; i < count; i++) slots[i] = 0);
    CANCELLED(for (int i = 0; i < count; i++) slots[i] = others[i]);
    CANCELLED(for (int i = 1; i < count; i++) slots[i - 1] = slots[i]);
    CHECK_EQ(slots[0], 1);
    CHECK_EQ(slots[2], 3);
    COMMITTED(others[1] = 5; for (int i = 0; i < count; i++) slots[i] = others[i]);
    CHECK_EQ(slots[1], 5);
}

static long rival_is_inside;

static void slow_rival(void)
{
    __transaction_relaxed
    {
        unsafe_call();
        count_up(&rival_is_inside);
        sleep_ms(30);
        counter += 10;
    }
}

OPAQUE static void add_in_either_branch(long *word, bool is_shared)
{
    if (is_shared)
        __transaction_atomic
        {
            *word += 1;
        }
    else
        *word += 2;
}

static void read_is_not_hoisted(void)
{
    pthread_t rival = start_thread(slow_rival);
    await_count(&rival_is_inside, 1);
    add_in_either_branch(&counter, true);
    join_thread(rival);
    CHECK_EQ(counter, 11);
}

struct __attribute__((packed)) flags {
    unsigned low : 3;
    int middle : 7;
    unsigned long wide : 62;
    char neighbour;
} flags = {5, -20, 4000, 'n'};

struct __attribute__((scalar_storage_order("big-endian"))) {
    unsigned whole, high : 5, low : 9;
} reversed = {0x01020304, 3, 300};

ITM_PURE static void set_neighbour(void)
{
    flags.neighbour = 'x';
}

static void bit_fields(void)
{
    CANCELLED(flags.middle = 9; flags.wide += 9; set_neighbour());
    CHECK(flags.low == 5 && flags.middle == -20 && flags.wide == 4000);
    CHECK_EQ(flags.neighbour, 'x');
    COMMITTED(flags.middle -= 9; flags.wide += flags.middle * -(1L << 56));
    CHECK(flags.low == 5 && flags.middle == -29 && flags.wide == (29L << 56) + 4000);
    COMMITTED(reversed.whole += 0xff; reversed.low += reversed.high);
    CHECK(reversed.whole == 0x01020403 && reversed.high == 3 && reversed.low == 303);
}

struct large {
    long words[9];
} large;

ITM_SAFE NOINLINE long last_word(struct large copy)
{
    return copy.words[8];
}

NOINLINE static struct large filled(long value)
{
    return (struct large){{value, value, value, value, value, value, value, value, value}};
}

static void structs_by_value(void)
{
    CANCELLED(large = filled(always));
    CHECK_EQ(large.words[8], 0);
    COMMITTED(large.words[8] = 41 + always; counter = last_word(large));
    CHECK_EQ(counter, 42);
}

ITM_SAFE NOINLINE static void fetch_counter(long *out)
{
    *out = counter;
}

static void private_block_written_by_callee(void)
{
    long *result = malloc(sizeof *result);
    *result = 0;
    counter = 7;
    COMMITTED(fetch_counter(result); *result += 1);
    CHECK_EQ(*result, 8);
    free(result);
}

NOINLINE static void increment(void)
{
    counter++;
}

ITM_SAFE __attribute__((noipa)) void increment_opaquely(void)
{
    increment();
}

__attribute__((noclone, noinline)) static void increment_unsafely(void)
{
    if (always)
        unsafe_call();
    counter++;
}

static void functions_that_forbid_cloning(void)
{
    CANCELLED(increment_opaquely());
    CHECK_EQ(counter, 0);
    __transaction_relaxed
    {
        increment_unsafely();
        CHECK_EQ(_ITM_inTransaction(), inIrrevocableTransaction);
    }
    CHECK_EQ(counter, 1);
}

ITM_PURE NOINLINE static void relax_in_pure_function(void)
{
    __transaction_relaxed
    {
        counter++;
        if (always)
            unsafe_call();
        CHECK_EQ(_ITM_inTransaction(), inIrrevocableTransaction);
    }
}

static void relaxed_transaction_in_pure_function(void)
{
    relax_in_pure_function();
    CHECK_EQ(counter, 1);
}

static void transaction_of_pure_calls(void)
{
    __transaction_atomic
    {
        CHECK(_ITM_inTransaction() != outsideTransaction);
    }
}

static inline __attribute__((always_inline)) ITM_PURE void count_directly(void)
{
    counter++;
}

static void pure_code_gets_no_barriers(void)
{
    void (*as_pure)(void) ITM_PURE = (void *)increment;
    CANCELLED(count_directly(); as_pure());
    CHECK_EQ(counter, 2);
}

static void locals_after_restart_and_cancel(void)
{
    struct large local = filled(1);
    long sum = 0;
    for (int turn = 0; turn < 4; turn++) {
        __transaction_atomic
        {
            sum += local.words[turn]++ + counter++;
            local = filled(local.words[turn] + turn);
            itm_retry_for(1000);
            if (turn == 2)
                __transaction_cancel;
        }
    }
    CHECK_EQ(sum, 1 + 3 + 6);
    CHECK_EQ(local.words[0], 8);
}

static long add_argument(int count, ...)
{
    va_list arguments;
    va_start(arguments, count);
    long sum;
    COMMITTED(__builtin_add_overflow(va_arg(arguments, long), counter, &sum); itm_retry_for(1000));
    va_end(arguments);
    return sum;
}

static void calls_that_gcc_expands_itself(void)
{
    counter = 2;
    CHECK_EQ(add_argument(1, 5L), 7);
}

static void transaction_expressions(void)
{
    counter = 4;
#ifndef __CPPCHECK__ /* which is told that the keywords start statements */
    CHECK_EQ(__transaction_atomic(counter + 1) * __transaction_relaxed(counter + 2), 30);
#endif
}

static void set_counter(long value)
{
    counter = value;
}

static void set_counter_unsafely(long value)
{
    unsafe_call();
    counter = value;
}

/* Plain GCC accepts such a helper in an atomic transaction too. */
NOINLINE static void call_with_one(void (*function)(long))
{
    function(1);
}

static void unmarked_pointer_finds_clone(void)
{
    CANCELLED(call_with_one(set_counter));
    CHECK_EQ(counter, 0);
    COMMITTED(call_with_one(set_counter_unsafely));
    CHECK_EQ(counter, 1);
}

/* The runtime itself would let the outer transaction cancel, and undo only half. */
static void cancel_after_unsafe_pointer(void)
{
    CANCELLED(COMMITTED(call_with_one(set_counter_unsafely)));
}

static int compare(const void *first, const void *second)
{
    counter++;
    return *(const int *)second - *(const int *)first;
}

static void comparator_needs_no_mark(void)
{
    CANCELLED(qsort(slots, 3, sizeof *slots, compare); CHECK_EQ(slots[0], 3));
    CHECK(slots[0] == 1 && counter == 0);
}

ITM_SAFE NOINLINE static void double_counter(void)
{
    counter *= 2;
}

void add_five(void)
{
    unsafe_call();
    counter += 5;
}

__attribute__((transaction_wrap(add_five), transaction_safe, used)) static void
add_five_safely(void)
{
    counter += 5;
}

static void wrapper_replaces_function(void)
{
    CANCELLED(add_five(); CHECK_EQ(counter, 5));
    CHECK_EQ(counter, 0);
}

#ifdef __has_builtin
#define LABEL_ADDRESS(label) &&label
#else /* cppcheck cannot parse that */
#define LABEL_ADDRESS(label) NULL
#endif

static void computed_goto_and_setjmp(void)
{
    static jmp_buf place;
    counter = 1;
    if (setjmp(place)) {
        CHECK_EQ(counter, 2);
        return;
    }
    __transaction_atomic
    {
        void *next = always ? LABEL_ADDRESS(twice) : LABEL_ADDRESS(done);
        goto *next;
    twice:
        double_counter();
    done:;
    }
    CANCELLED(double_counter());
    longjmp(place, 1);
}

TEST_CASES(CASE(loops_that_become_block_operations), CASE(read_is_not_hoisted), CASE(bit_fields),
           CASE(structs_by_value), CASE(private_block_written_by_callee),
           CASE(functions_that_forbid_cloning), CASE(relaxed_transaction_in_pure_function),
           CASE(transaction_of_pure_calls), CASE(pure_code_gets_no_barriers),
           CASE(locals_after_restart_and_cancel), CASE(unmarked_pointer_finds_clone),
           DEATH_CASE(cancel_after_unsafe_pointer, "no transactional clone"),
           CASE(calls_that_gcc_expands_itself), CASE(transaction_expressions),
           CASE(comparator_needs_no_mark), CASE(wrapper_replaces_function),
           CASE(computed_goto_and_setjmp));
