/* Litmus tests of atomicity and opacity. Checks inside a transaction hold in doomed attempts too.
 */
#include "litmus.h"

#include <stdlib.h>
#include <string.h>

enum {
    RANGE_SIZE = 3 * 1000 * 1000
};

static struct line x, y;

static void increment(long thread, long round)
{
    (void)thread;
    (void)round;
    __transaction_atomic
    {
        x.value = read_slowly(&x.value) + 1;
    }
}

static void lost_update(void)
{
    run_litmus(increment);
    CHECK_EQ(x.value, THREADS * ROUNDS);
}

/* Each side raises only its own flag, and only while both are down. */
static void raise_flag_if_alone(long thread, long round)
{
    long *mine = thread % 2 ? &x.value : &y.value;
    __transaction_atomic
    {
        long raised = read_slowly(&x.value) + read_slowly(&y.value);
        CHECK_BELOW(raised, 2);
        if (round % 2)
            *mine = 0;
        else if (raised == 0)
            *mine = 1;
    }
}

static void write_skew(void)
{
    run_litmus(raise_flag_if_alone);
}

static void keep_pair_equal(long thread, long round)
{
    if (thread % 2) {
        __transaction_atomic
        {
            long first = read_slowly(&x.value);
            CHECK_EQ(read_slowly(&y.value), first);
            CHECK_EQ(read_slowly(&x.value), first);
        }
        return;
    }
    __transaction_atomic
    {
        y.value = read_slowly(&y.value) + 1;
        x.value = read_slowly(&x.value) + 1;
        if (round % 3 == 0)
            __transaction_cancel;
    }
}

static void inconsistent_reads(void)
{
    run_litmus(keep_pair_equal);
}

static void write_and_cancel_or_read(long thread, long round)
{
    __transaction_atomic
    {
        CHECK_EQ(read_slowly(&x.value), 0);
        if (thread % 2) {
            __transaction_atomic
            {
                x.value = round + 1;
                y.value = read_slowly(&x.value);
                if (always)
                    __transaction_cancel;
            }
        }
    }
}

static void dirty_reads(void)
{
    run_litmus(write_and_cancel_or_read);
}

static struct __attribute__((packed, aligned(128))) {
    char before[124];
    uint64_t straddling;
} packed;

static void write_or_read_straddling_word(long thread, long round)
{
    const uint64_t every_byte = 0x0101010101010101;
    __transaction_atomic
    {
        uint64_t seen = packed.straddling;
        CHECK_EQ(seen, (seen & 0xff) * every_byte);
        if (thread % 2)
            packed.straddling = (round & 0xff) * every_byte;
    }
}

static char record[1000];

static void write_or_read_record(long thread, long round)
{
    char copy[sizeof record];
    if (thread % 2) {
        __transaction_atomic
        {
            memset(record, (int)round, sizeof record);
        }
        return;
    }
    __transaction_atomic
    {
        memcpy(copy, record, sizeof record);
        CHECK_BYTES(copy, copy + 1, sizeof copy - 1);
    }
}

static void torn_reads(void)
{
    run_litmus(write_or_read_straddling_word);
    run_litmus(write_or_read_record);
}

static _Alignas(8) unsigned char bytes[THREADS];

/* Thread 0 uses no transactions, on a byte that no transaction touches. */
static void increment_own_byte(long thread, long round)
{
    if (thread == 0) {
        CHECK_EQ(__atomic_fetch_add(&bytes[0], 1, __ATOMIC_RELAXED), round % 256);
        dawdle();
        return;
    }
    for (long cancel = 0; cancel < 2; cancel++) {
        __transaction_atomic
        {
            bytes[thread]++;
            dawdle();
            if (cancel)
                __transaction_cancel;
        }
    }
}

static void bytes_of_one_word(void)
{
    run_litmus(increment_own_byte);
    for (int i = 0; i < THREADS; i++)
        CHECK_EQ(bytes[i], ROUNDS % 256);
}

static struct node {
    _Alignas(128) struct node *next;
    long holders;
} nodes[THREADS + 1], *top;

NOINLINE static void push(struct node *node)
{
    __transaction_atomic
    {
        node->next = top;
        top = node;
    }
}

/* The same node often returns to the top, with another successor, while a pop dawdles. */
static void pop_and_push(long thread, long round)
{
    struct node *node;
    (void)thread;
    (void)round;
    __transaction_atomic
    {
        node = top;
        struct node *next = node->next;
        dawdle();
        top = next;
    }
    CHECK_EQ(count_up(&node->holders), 1);
    dawdle();
    poke(&node->holders, 0);
    push(node);
}

static void aba(void)
{
    size_t length = 0;
    for (size_t i = 0; i < LENGTH(nodes); i++)
        push(&nodes[i]);
    run_litmus(pop_and_push);
    for (struct node *node = top; node && length <= LENGTH(nodes); node = node->next)
        length++;
    CHECK_EQ(length, LENGTH(nodes));
}

static char *range;
static long range_written;

static void probe_range(void)
{
    await_count(&range_written, 1);
    for (size_t offset = 0; offset < RANGE_SIZE; offset += RANGE_SIZE / 16)
        __transaction_atomic
        {
            CHECK_EQ(range[offset], 0);
        }
}

static void huge_block_write_is_isolated(void)
{
    range = calloc(RANGE_SIZE, 1);
    pthread_t prober = start_thread(probe_range);
    __transaction_atomic
    {
        memset(range, 1, RANGE_SIZE);
        count_up(&range_written);
        sleep_ms(5);
        if (always)
            __transaction_cancel;
    }
    join_thread(prober);
    free(range);
}

TEST_CASES(CASE(lost_update), CASE(write_skew), CASE(inconsistent_reads), CASE(dirty_reads),
           CASE(torn_reads), CASE(bytes_of_one_word), CASE(aba),
           CASE(huge_block_write_is_isolated));
