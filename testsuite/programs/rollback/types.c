/* Every type that has a barrier, with the flavours that the compiler picks. */
#include "harness/harness.h"
#include "same.h"

#include <complex.h>
#include <string.h>

typedef int vector8 __attribute__((vector_size(8)));
typedef int vector16 __attribute__((vector_size(16)));
typedef int vector32 __attribute__((vector_size(32)));

/* The packed copy straddles a cache line, and so a lock stripe. */
#define TYPE_CASE(name, type, same, ...)                                        \
    static type name##_aligned;                                                 \
    static struct __attribute__((packed, aligned(64))) {                        \
        char before[63];                                                        \
        type value;                                                             \
    } name##_packed;                                                            \
    NOINLINE static void double_##name(bool cancel)                             \
    {                                                                           \
        __transaction_atomic                                                    \
        {                                                                       \
            name##_aligned += name##_aligned;                                   \
            name##_packed.value += name##_packed.value;                         \
            if (cancel)                                                         \
                __transaction_cancel;                                           \
        }                                                                       \
    }                                                                           \
    static void name(void)                                                      \
    {                                                                           \
        type once = __VA_ARGS__, twice = once + once;                           \
        name##_aligned = name##_packed.value = once;                            \
        double_##name(true);                                                    \
        CHECK(same(name##_aligned, once) && same(name##_packed.value, once));   \
        double_##name(false);                                                   \
        CHECK(same(name##_aligned, twice) && same(name##_packed.value, twice)); \
    }

TYPE_CASE(one_byte, uint8_t, SAME_NUMBER, 0x21)
TYPE_CASE(two_bytes, uint16_t, SAME_NUMBER, 0x2181)
TYPE_CASE(four_bytes, uint32_t, SAME_NUMBER, 0x21818283)
TYPE_CASE(eight_bytes, uint64_t, SAME_NUMBER, 0x2181828384858687)
TYPE_CASE(sixteen_bytes, __int128, SAME_NUMBER, ((__int128)3 << 100) + 5)
TYPE_CASE(real_float, float, SAME_NUMBER, 1.1F)
TYPE_CASE(real_double, double, SAME_NUMBER, 1.1)
TYPE_CASE(real_long_double, long double, SAME_NUMBER, 1.1L)
TYPE_CASE(complex_float, float complex, SAME_NUMBER, 1 + 2 * I)
TYPE_CASE(complex_double, double complex, SAME_NUMBER, 3 + 4 * I)
TYPE_CASE(complex_long_double, long double complex, SAME_NUMBER, 5 + 6 * I)
TYPE_CASE(short_vector, vector8, SAME_BYTES, {1, 2})
TYPE_CASE(medium_vector, vector16, SAME_BYTES, {1, 2, 3, 4})
TYPE_CASE(long_vector, vector32, SAME_BYTES, {1, 2, 3, 4, 5, 6, 7, 8})

static union {
    uint64_t whole;
    uint32_t halves[2];
    uint8_t bytes[8];
} word;

ITM_SAFE NOINLINE static uint64_t read_whole(void)
{
    return word.whole;
}

static void overlapping_accesses_of_different_sizes(void)
{
    word.whole = 0x1111111111111111;
    __transaction_atomic
    {
        word.bytes[1] = 0x22;
        CHECK_EQ(read_whole(), 0x1111111111112211);
        word.halves[1] = 0x33333333;
        CHECK_EQ(read_whole(), 0x3333333311112211);
        word.whole = 0x4444444444444444;
        CHECK_EQ(read_whole(), 0x4444444444444444);
        word.bytes[7] = 0x55;
        CHECK_EQ(read_whole(), 0x5544444444444444);
        if (always)
            __transaction_cancel;
    }
    CHECK_EQ(read_whole(), 0x1111111111111111);
}

TEST_CASES(CASE(one_byte), CASE(two_bytes), CASE(four_bytes), CASE(eight_bytes),
           CASE(sixteen_bytes), CASE(real_float), CASE(real_double), CASE(real_long_double),
           CASE(complex_float), CASE(complex_double), CASE(complex_long_double), CASE(short_vector),
           CASE(medium_vector), CASE(long_vector), CASE(overlapping_accesses_of_different_sizes));
