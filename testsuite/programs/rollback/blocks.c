/* memcpy, memmove and memset: every flavour, overlap and alignment, and huge ranges. */
#include "harness/harness.h"

#include <stdlib.h>
#include <string.h>

enum {
    AREA_SIZE = 2048,
    FAR_APART = 1000
};

typedef void *copy_function(void *to, const void *from, size_t size);
typedef void *set_function(void *to, int byte, size_t size);

#define TO_SHARED(prefix) prefix##Wt, prefix##WtaR, prefix##WtaW
#define BOTH_SHARED(prefix) TO_SHARED(prefix##Rt), TO_SHARED(prefix##RtaR), TO_SHARED(prefix##RtaW)
#define TO_PRIVATE(prefix) prefix##RtWn, prefix##RtaRWn, prefix##RtaWWn

static const size_t sizes[] = {0, 1, 7, 8, 9, 31, 64, 65, 255, 700};
static _Alignas(64) unsigned char area[AREA_SIZE];
static unsigned char before[AREA_SIZE], after[AREA_SIZE];
static long attempts;

static void reset_area(void)
{
    fill_pattern(before, AREA_SIZE, 3);
    memcpy(area, before, AREA_SIZE);
    memcpy(after, before, AREA_SIZE);
}

ITM_PURE OPAQUE static void check_own_view(const void *expected)
{
    unsigned char seen[AREA_SIZE];
    _ITM_memcpyRtWn(seen, area, AREA_SIZE);
    CHECK_BYTES(seen, expected, AREA_SIZE);
}

static struct {
    copy_function *copy;
    set_function *set;
    size_t to, from, size;
} operation;

ITM_PURE OPAQUE static void operate(void)
{
    unsigned char *to = area + operation.to;
    count_up(&attempts);
    /* GCC passes on the result as that of the standard function. */
    if (operation.copy)
        CHECK(operation.copy(to, area + operation.from, operation.size) == to);
    else
        CHECK(operation.set(to, 0x1fe, operation.size) == to);
}

NOINLINE static void transact(bool cancel)
{
    __transaction_atomic
    {
        operate();
        check_own_view(after);
        if (cancel)
            __transaction_cancel;
    }
}

static void check_cancel_then_commit(void)
{
    poke(&attempts, 0);
    transact(true);
    CHECK_BYTES(area, before, AREA_SIZE);
    transact(false);
    CHECK_BYTES(area, after, AREA_SIZE);
    /* A lone thread must not conflict with itself. */
    CHECK_EQ(peek(&attempts), 2);
}

static void check_copies(copy_function *const *copies, size_t count, size_t to, size_t from)
{
    for (size_t flavour = 0; flavour < count; flavour++) {
        for (size_t i = 0; i < LENGTH(sizes); i++) {
            reset_area();
            memmove(after + to, after + from, sizes[i]);
            operation = (typeof(operation)){copies[flavour], NULL, to, from, sizes[i]};
            check_cancel_then_commit();
        }
    }
}

static void disjoint_copies(void)
{
    copy_function *const copies[] = {BOTH_SHARED(_ITM_memcpy), BOTH_SHARED(_ITM_memmove),
                                     TO_SHARED(_ITM_memcpyRn), TO_SHARED(_ITM_memmoveRn)};
    check_copies(copies, LENGTH(copies), 64, 1024);
    check_copies(copies, LENGTH(copies), 61, FAR_APART + 3);
}

static void overlapping_moves(void)
{
    copy_function *const moves[] = {BOTH_SHARED(_ITM_memmove)};
    const size_t targets[] = {1, 293, 300, 301, 302, 309, 400};
    for (size_t i = 0; i < LENGTH(targets); i++)
        check_copies(moves, LENGTH(moves), targets[i], 301);
}

static void fills(void)
{
    set_function *const sets[] = {_ITM_memsetW, _ITM_memsetWaR, _ITM_memsetWaW};
    for (size_t flavour = 0; flavour < LENGTH(sets); flavour++) {
        for (size_t i = 0; i < LENGTH(sizes); i++) {
            size_t to = 60 + i;
            reset_area();
            memset(after + to, 0xfe, sizes[i]);
            operation = (typeof(operation)){NULL, sets[flavour], to, 0, sizes[i]};
            check_cancel_then_commit();
        }
    }
}

ITM_PURE OPAQUE static void check_copies_out(void)
{
    copy_function *const copies[] = {TO_PRIVATE(_ITM_memcpy), TO_PRIVATE(_ITM_memmove)};
    for (size_t flavour = 0; flavour < LENGTH(copies); flavour++) {
        unsigned char seen[201] = {0};
        CHECK(copies[flavour](seen, area + 3, 200) == seen);
        CHECK_BYTES(seen, after + 3, 200);
        CHECK_EQ(seen[200], 0);
    }
}

static void copies_out_see_scattered_earlier_writes(void)
{
    reset_area();
    after[2] = after[3] = after[70] = after[202] = 0xff;
    __transaction_atomic
    {
        area[2] = area[3] = area[70] = area[202] = 0xff;
        check_copies_out();
        if (never)
            __transaction_cancel;
    }
}

ITM_PURE OPAQUE static void log_and_overwrite(void *start, size_t size)
{
    _ITM_LB(start, size);
    memset(start, 0xff, size);
}

static void logged_ranges_are_restored(void)
{
    reset_area();
    __transaction_atomic
    {
        log_and_overwrite(area + 5, 0);
        log_and_overwrite(area + 5, 3);
        log_and_overwrite(area + 5, 700);
        log_and_overwrite(area + 600, 333);
        if (always)
            __transaction_cancel;
    }
    CHECK_BYTES(area, before, AREA_SIZE);
}

static struct record {
    char text[333];
} records[2] = {{"first"}, {"second"}};

NOINLINE static void copy_record(bool cancel)
{
    __transaction_atomic
    {
        records[0] = records[1];
        if (cancel)
            __transaction_cancel;
    }
}

static void struct_assignment(void)
{
    copy_record(true);
    CHECK_TEXT(records[0].text, "first");
    copy_record(false);
    CHECK_TEXT(records[0].text, "second");
}

NOINLINE static void shuffle(unsigned char *bytes, size_t third, bool cancel)
{
    __transaction_atomic
    {
        memmove(bytes + 3, bytes, 2 * third);
        memcpy(bytes + 2 * third, bytes + 1, third);
        memset(bytes + 1, 0xff, third);
        if (cancel)
            __transaction_cancel;
    }
}

static void huge_unaligned_ranges(void)
{
    size_t third = (size_t)scaled(1000 * 1000) + 5, size = 3 * third;
    unsigned char *bytes = malloc(size), *expected = malloc(size);
    fill_pattern(expected, size, 9);
    memcpy(bytes, expected, size);
    shuffle(bytes, third, true);
    CHECK_BYTES(bytes, expected, size);

    shuffle(bytes, third, false);
    memmove(expected + 3, expected, 2 * third);
    memcpy(expected + 2 * third, expected + 1, third);
    memset(expected + 1, 0xff, third);
    CHECK_BYTES(bytes, expected, size);
    free(bytes);
    free(expected);
}

TEST_CASES(CASE(disjoint_copies), CASE(overlapping_moves), CASE(fills),
           CASE(copies_out_see_scattered_earlier_writes), CASE(logged_ranges_are_restored),
           CASE(struct_assignment), CASE(huge_unaligned_ranges));
