/* Calls each load, store and logging barrier by name. A flavour is only a hint, so each must work
 * whatever came before it, and at any alignment. */
#include "harness/harness.h"
#include "same.h"

#include <complex.h>
#include <string.h>

enum {
    AREA_SIZE = 192,
    BOUNDARY = 128
};

enum store_flavour {
    PLAIN,
    AFTER_READ,
    AFTER_WRITE,
    LOGGED
};

static _Alignas(BOUNDARY) unsigned char area[AREA_SIZE];

static struct barrier_type {
    size_t size;
    const void *old_value, *new_value;
    bool (*same)(const void *left, const void *right);
    void (*check_loads)(const void *address, const void *expected);
    void (*store)(void *address, enum store_flavour flavour, const void *value);
} tested;

#define BARRIER_CASE(T, compare, ...)                                                             \
    static bool same_##T(const void *left, const void *right)                                     \
    {                                                                                             \
        _ITM_TYPE_##T values[2];                                                                  \
        memcpy(&values[0], left, sizeof values[0]);                                               \
        memcpy(&values[1], right, sizeof values[1]);                                              \
        return compare(values[0], values[1]);                                                     \
    }                                                                                             \
    static void check_loads_##T(const void *address, const void *expected)                        \
    {                                                                                             \
        _ITM_TYPE_##T loaded[] = {_ITM_RaW##T(address), _ITM_RaR##T(address), _ITM_R##T(address), \
                                  _ITM_RfW##T(address), _ITM_RaW##T(address)};                    \
        for (size_t i = 0; i < LENGTH(loaded); i++)                                               \
            CHECK(same_##T(&loaded[i], expected));                                                \
    }                                                                                             \
    static void store_##T(void *address, enum store_flavour flavour, const void *value)           \
    {                                                                                             \
        void (*stores[])(_ITM_TYPE_##T *, _ITM_TYPE_##T) = {_ITM_W##T, _ITM_WaR##T, _ITM_WaW##T}; \
        if (flavour == LOGGED) {                                                                  \
            _ITM_L##T(address);                                                                   \
            memcpy(address, value, sizeof(_ITM_TYPE_##T));                                        \
        } else {                                                                                  \
            stores[flavour](address, *(const _ITM_TYPE_##T *)value);                              \
        }                                                                                         \
    }                                                                                             \
    static void barriers_##T(void)                                                                \
    {                                                                                             \
        static const _ITM_TYPE_##T values[2] = {__VA_ARGS__};                                     \
        tested = (struct barrier_type){sizeof values[0], &values[0],      &values[1],             \
                                       same_##T,         check_loads_##T, store_##T};             \
        test_every_flavour_and_offset();                                                          \
    }

ITM_PURE OPAQUE static void access_value(void *address, enum store_flavour flavour, bool load_first)
{
    if (load_first && flavour != LOGGED)
        tested.check_loads(address, tested.old_value);
    tested.store(address, flavour, tested.new_value);
    if (flavour != LOGGED)
        tested.check_loads(address, tested.new_value);
}

NOINLINE static void transact(void *address, enum store_flavour flavour, bool load_first,
                              bool cancel)
{
    __transaction_atomic
    {
        access_value(address, flavour, load_first);
        if (cancel)
            __transaction_cancel;
    }
}

static void test_store(size_t offset, enum store_flavour flavour, bool load_first)
{
    unsigned char before[AREA_SIZE];
    size_t end = offset + tested.size;
    fill_pattern(area, AREA_SIZE, 1);
    memcpy(area + offset, tested.old_value, tested.size);
    memcpy(before, area, AREA_SIZE);

    transact(area + offset, flavour, load_first, true);
    CHECK_BYTES(area, before, AREA_SIZE);

    transact(area + offset, flavour, load_first, false);
    CHECK(tested.same(area + offset, tested.new_value));
    CHECK_BYTES(area, before, offset);
    CHECK_BYTES(area + end, before + end, AREA_SIZE - end);
}

static void test_every_flavour_and_offset(void)
{
    for (size_t offset = BOUNDARY - tested.size; offset <= BOUNDARY; offset++) {
        for (enum store_flavour flavour = PLAIN; flavour <= LOGGED; flavour++) {
            test_store(offset, flavour, false);
            test_store(offset, flavour, true);
        }
    }
}

#if defined __AVX__
BARRIER_CASE(M256, SAME_BYTES, {1, 2, 3, 4, 5, 6, 7, 8}, {.1F, .2F, .3F, .4F, .6F, .7F, .8F, .9F})
TEST_CASES(CASE(barriers_M256));
#else
BARRIER_CASE(U1, SAME_NUMBER, 0x01, 0xf1)
BARRIER_CASE(U2, SAME_NUMBER, 0x0102, 0xf1f2)
BARRIER_CASE(U4, SAME_NUMBER, 0x01020304, 0xf1f2f3f4)
BARRIER_CASE(U8, SAME_NUMBER, 0x0102030405060708, 0xf1f2f3f4f5f6f7f8)
BARRIER_CASE(F, SAME_NUMBER, 1.1F, -7e20F)
BARRIER_CASE(D, SAME_NUMBER, 1.1, -7e200)
BARRIER_CASE(E, SAME_NUMBER, 1.1L, -7e200L)
BARRIER_CASE(CF, SAME_NUMBER, 1.1F + 2.2F * I, -7e20F - 3e10F * I)
BARRIER_CASE(CD, SAME_NUMBER, 1.1 + 2.2 * I, -7e200 - 3e100 * I)
BARRIER_CASE(CE, SAME_NUMBER, 1.1L + 2.2L * I, -7e200L - 3e100L * I)

#ifdef __x86_64__
BARRIER_CASE(M64, SAME_BYTES, {1, 2}, {-3, -4})
BARRIER_CASE(M128, SAME_BYTES, {1, 2, 3, 4}, {.1F, .2F, .3F, .4F})
#endif

static void vector_barriers(void)
{
#ifdef __x86_64__
    barriers_M64();
    barriers_M128();
#else
    skip_case("only x86 has vector barriers");
#endif
}

TEST_CASES(CASE(barriers_U1), CASE(barriers_U2), CASE(barriers_U4), CASE(barriers_U8),
           CASE(barriers_F), CASE(barriers_D), CASE(barriers_E), CASE(barriers_CF),
           CASE(barriers_CD), CASE(barriers_CE), CASE(vector_barriers));
#endif
