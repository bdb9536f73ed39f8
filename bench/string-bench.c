/* Times strlen and strcmp in instrumented code beside byte loops with barriers, on 64 bytes that
 * start at each offset in a stripe. It needs libitm-alt, so it cannot be one of itm-bench's
 * workloads.
 *
 * usage: ITM_DEFAULT_METHOD=ml_wt bench/string-bench [TRANSACTIONS]
 *
 * For instruction counts, run it with few transactions under `valgrind --tool=callgrind`. */
#include "common/statistics.h"
#include "common/system.h"

#include <itm-alt/libc.h>

enum {
    LENGTH = 64,
    OFFSETS = 64,
    ROUNDS = 9,
    DEFAULT_TRANSACTIONS = 2000
};

/* Equal strings, so that a comparison reads both to the end. */
static struct pair {
    _Alignas(64) char left[3 * LENGTH];
    char right[3 * LENGTH];
} pairs[OFFSETS];

bool never;

#define CANDIDATE ITM_SAFE __attribute__((noinline)) static long

/* Each returns LENGTH. */
CANDIDATE length_by_bytes(const char *left, const char *right)
{
    (void)right;
    long length = 0;
    while (left[length])
        length++;
    return length;
}

CANDIDATE length_by_libc(const char *left, const char *right)
{
    (void)right;
    return (long)strlen(left);
}

CANDIDATE compare_by_bytes(const char *left, const char *right)
{
    for (;; left++, right++) {
        unsigned char first = (unsigned char)*left, second = (unsigned char)*right;
        if (first != second || !first)
            return LENGTH + first - second;
    }
}

CANDIDATE compare_by_libc(const char *left, const char *right)
{
    return LENGTH + strcmp(left, right);
}

/* The two strings of a pair start at different offsets, except in one pair in eight. */
static size_t right_offset(size_t left_offset)
{
    return left_offset * 9 % OFFSETS;
}

/* The cancel keeps the transaction on its instrumented path under every method. */
#define DEFINE_TRANSACTION(candidate)                                                  \
    static __attribute__((noinline)) long call_##candidate(void)                       \
    {                                                                                  \
        __transaction_atomic                                                           \
        {                                                                              \
            long sum = 0;                                                              \
            for (size_t i = 0; i < OFFSETS; i++)                                       \
                sum += candidate(pairs[i].left + i, pairs[i].right + right_offset(i)); \
            if (never)                                                                 \
                __transaction_cancel;                                                  \
            return sum;                                                                \
        }                                                                              \
        return 0;                                                                      \
    }

DEFINE_TRANSACTION(length_by_bytes)
DEFINE_TRANSACTION(length_by_libc)
DEFINE_TRANSACTION(compare_by_bytes)
DEFINE_TRANSACTION(compare_by_libc)

/* Nanoseconds a call. */
static double sample(long (*transaction)(void), long transactions)
{
    long start = now_ns();
    for (long i = 0; i < transactions; i++)
        if (transaction() != OFFSETS * LENGTH)
            die("wrong result");
    return (double)(now_ns() - start) / (double)(transactions * OFFSETS);
}

static void compare(const char *name, long (*by_bytes)(void), long (*by_libc)(void),
                    long transactions)
{
    double bytes[ROUNDS], libc[ROUNDS], ratios[ROUNDS];
    for (int round = 0; round < ROUNDS; round++) {
        bytes[round] = sample(by_bytes, transactions);
        libc[round] = sample(by_libc, transactions);
        ratios[round] = bytes[round] / libc[round];
    }
    printf("%-8s %9.1f %9.1f %6.2fx\n", name, median(bytes, ROUNDS), median(libc, ROUNDS),
           median(ratios, ROUNDS));
}

int main(int argc, char **argv)
{
    long transactions = argc > 1 ? atol(argv[1]) : DEFAULT_TRANSACTIONS;
    if (argc > 2 || transactions < 1)
        die("usage: string-bench [TRANSACTIONS]");
    for (size_t i = 0; i < OFFSETS; i++) {
        memset(pairs[i].left + i, 'x', LENGTH);
        memset(pairs[i].right + right_offset(i), 'x', LENGTH);
    }
    printf("%-8s %9s %9s %7s   (ns a call)\n", "function", "byte loop", "libc.h", "ratio");
    compare("strlen", call_length_by_bytes, call_length_by_libc, transactions);
    compare("strcmp", call_compare_by_bytes, call_compare_by_libc, transactions);
    return 0;
}
