/* Allocation, and what the replacements do when a barrier never returns or memory runs out.
 * Linked statically, with --wrap for each function that has a wrapper here. */
#include "extensions/common.h"

#include <itm-alt/libc.h>
#include <unistd.h>
#include <wchar.h>

enum {
    LONG = 1500, /* too much for scratch on the stack */
    COUNT = 200
};

static long blocks, bytes, most_bytes, barriers;
static long last_barrier = -1;
static size_t refused_size = SIZE_MAX;

static void *counted(void *block)
{
    blocks += block != NULL;
    bytes += (long)malloc_usable_size(block);
    most_bytes = bytes > most_bytes ? bytes : most_bytes;
    return block;
}

static void uncount(void *block)
{
    blocks -= block != NULL;
    bytes -= (long)malloc_usable_size(block);
}

static void *refuse(void)
{
    errno = ENOMEM;
    return NULL;
}

#define WRAP(type, name, ...)        \
    type __real_##name(__VA_ARGS__); \
    type __wrap_##name(__VA_ARGS__); \
    type __wrap_##name(__VA_ARGS__)

WRAP(void *, malloc, size_t size)
{
    return size >= refused_size ? refuse() : counted(__real_malloc(size));
}

WRAP(void *, memalign, size_t alignment, size_t size)
{
    return size >= refused_size ? refuse() : counted(__real_memalign(alignment, size));
}

WRAP(void *, aligned_alloc, size_t alignment, size_t size)
{
    return size >= refused_size ? refuse() : counted(__real_aligned_alloc(alignment, size));
}

WRAP(void *, calloc, size_t count, size_t size)
{
    return counted(__real_calloc(count, size));
}

/* Only libc itself gets here, with blocks that it frees later. */
WRAP(void *, realloc, void *block, size_t size)
{
    uncount(block);
    return counted(__real_realloc(block, size));
}

/* The name `free` would bring in the harness's own wrapper. */
void __libc_free(void *block);

WRAP(void, free, void *block)
{
    uncount(block);
    __libc_free(block);
}

/* A cancel leaves the caller just as a restart does. */
void cancel_now(int reason) __asm__("_ITM_abortTransaction");

#define BARRIER(name)                                            \
    WRAP(long, _ITM_##name, long first, long second, long third) \
    {                                                            \
        if (barriers++ == last_barrier)                          \
            cancel_now(userAbort);                               \
        return __real__ITM_##name(first, second, third);         \
    }

// clang-format off
BARRIER(memcpyRtWn) BARRIER(memcpyRnWt) BARRIER(memcpyRtWt) BARRIER(memmoveRtWt) BARRIER(memsetW)
BARRIER(RU4) BARRIER(LU4) BARRIER(WU1) BARRIER(WU8)
BARRIER(malloc) BARRIER(free) BARRIER(addUserUndoAction)

static struct shared {
    _Alignas(64) char text[LONG + 1];
    char needle[LONG / 2 + 1], out[2 * LONG];
    wchar_t wide[LONG / 8];
    long numbers[COUNT];
    char *block;
    long results[8];
} shared, pristine;
// clang-format on

static void set_up(void)
{
    memset(shared.text, '7', LONG);
    memset(shared.needle, '7', LONG / 2);
    shared.text[LONG - 9] = shared.needle[LONG / 2 - 1] = 'x';
    wmemset(shared.wide, L'w', LENGTH(shared.wide) - 1);
    for (long i = 0; i < COUNT; i++)
        shared.numbers[i] = i * 7919 % COUNT;
    shared.block = strdup("kept");
    pristine = shared;
}

ITM_SAFE static int by_value(const void *left, const void *right)
{
    return (*(const long *)left > *(const long *)right) -
           (*(const long *)left < *(const long *)right);
}

/* These must work without memory too. */
ITM_SAFE NOINLINE static void use_scratch(void)
{
    char *end;
    shared.results[0] = strstr(shared.text, shared.needle) - shared.text;
    shared.results[1] = strcasestr(shared.text, shared.needle) - shared.text;
    shared.results[2] = memmem(shared.text, LONG - 9, shared.needle, LONG / 2) != NULL;
    shared.results[3] = strcoll(shared.text, shared.needle) < 0;
    shared.results[4] = isinf(strtod(shared.text, &end)) && errno == ERANGE ? end - shared.text : 0;
    shared.results[5] = (long)strxfrm(shared.out, shared.needle, sizeof shared.out);
    qsort(shared.numbers, COUNT, sizeof(long), by_value);
}

static void check_what_scratch_gave(void)
{
    const long expected[] = {LONG / 2 - 8, LONG / 2 - 8, false, true, LONG - 9, LONG / 2};
    CHECK_BYTES(shared.results, expected, sizeof expected);
    CHECK_TEXT(shared.out, shared.needle);
    for (long i = 0; i < COUNT; i++)
        CHECK_EQ(shared.numbers[i], i);
}

ITM_SAFE NOINLINE static void use_the_heap(void)
{
    char *made[4];
    made[0] = strdup(shared.text);
    made[1] = aligned_alloc(256, 256);
    CHECK_EQ(posix_memalign((void **)&made[2], 64, 100), 0);
    CHECK_EQ(asprintf(&made[3], "%s%600d%ls", shared.text, 1, shared.wide),
             LONG + 600 + LONG / 8 - 1);
    CHECK_EQ(snprintf(shared.out, sizeof shared.out, shared.text, 0), LONG);
    shared.block = realloc(shared.block, LONG);
    for (size_t i = 0; i < LENGTH(made); i++)
        free(made[i]);
}

typedef void (*scenario)(void) ITM_SAFE;

NOINLINE static bool commits(scenario run)
{
    barriers = 0;
    __transaction_atomic
    {
        run();
        if (never)
            __transaction_cancel;
        return true;
    }
    return false;
}

static void leave_at_each_barrier(scenario run)
{
    set_up();
    long before = blocks;
    errno = EBUSY;
    for (last_barrier = 0; !commits(run); last_barrier++) {
        CHECK_EQ(blocks, before);
        CHECK_EQ(errno, EBUSY);
        CHECK_BYTES(&shared, &pristine, sizeof shared);
    }
    CHECK_EQ(blocks, before);
    CHECK(last_barrier > 50);
}

static void leaving_at_any_barrier_leaks_no_scratch(void)
{
    leave_at_each_barrier(use_scratch);
    check_what_scratch_gave();
}

static void leaving_at_any_barrier_leaks_no_result(void)
{
    leave_at_each_barrier(use_the_heap);
    CHECK_TEXT(shared.block, "kept");
}

static void what_cannot_fail_works_without_memory(void)
{
    set_up();
    refused_size = 0;
    CHECK(commits(use_scratch));
    check_what_scratch_gave();
}

#define FAILS(call, failure)     \
    do {                         \
        errno = 0;               \
        CHECK_EQ(call, failure); \
        CHECK_EQ(errno, ENOMEM); \
    } while (0)

static void what_can_fail_says_so(void)
{
    set_up();
    long before = blocks;
    refused_size = 100;
    errno = EBUSY;
    __transaction_atomic
    {
        FAILS(strdup(shared.text), NULL);
        FAILS(realloc(shared.block, 200), NULL);
        FAILS(reallocarray(shared.block, SIZE_MAX / 2 * always, 4), NULL);
        FAILS(aligned_alloc(64, 128), NULL);
        FAILS(pvalloc(SIZE_MAX - always), NULL);
        FAILS(posix_memalign((void **)&shared.block, 64, 128), ENOMEM);
        FAILS(asprintf(&shared.block, "%s", shared.text), -1);
        FAILS(snprintf(shared.out, sizeof shared.out, "%900d", always), -1);
        CHECK_EQ(posix_memalign((void **)&shared.block, 24, 8), EINVAL);
        CHECK_EQ(strcmp(shared.block, "kept"), 0);
        if (always)
            __transaction_cancel;
    }
    CHECK_EQ(errno, EBUSY);
    CHECK_EQ(blocks, before);
}

ITM_SAFE static void allocate_aligned(void)
{
    uintptr_t page = peek(&shared.results[0]);
    char *made[] = {aligned_alloc(128, 128), memalign(1024, 5), valloc(5), pvalloc(5)};
    const uintptr_t alignments[] = {128, 1024, page, page};
    memset(made[3], 1, page);
    for (size_t i = 0; i < LENGTH(made); i++) {
        CHECK_EQ((uintptr_t)made[i] % alignments[i], 0);
        shared.results[i + 1] = (long)strcpy(made[i], "mine");
    }
}

static void aligned_blocks_outlive_the_commit(void)
{
    long before = blocks;
    shared.results[0] = getpagesize();
    CHECK(commits(allocate_aligned));
    CHECK_EQ(blocks, before + 4);
    for (size_t i = 1; i <= 4; i++)
        CHECK_TEXT((char *)shared.results[i], "mine");
}

ITM_SAFE NOINLINE static void resize(size_t size, bool cancel)
{
    __transaction_atomic
    {
        shared.block[0]++;
        shared.block = reallocarray(shared.block, size, 1);
        shared.block[size - 1] = '\0';
        if (cancel)
            __transaction_cancel;
    }
}

static void realloc_keeps_the_contents(void)
{
    set_up();
    long before = blocks;
    uint64_t seed = 1;
    char expected[] = "kept";
    for (int i = 0; i < 500; i++) {
        size_t sizes[] = {5 + next_random(&seed) % 40, 5 + next_random(&seed) % 4000};
        uint64_t cancels = next_random(&seed);
        __transaction_atomic
        {
            resize(sizes[i % 2], cancels & 1);
            resize(sizes[!(i % 2)], cancels & 2);
            if (cancels & 4)
                __transaction_cancel;
        }
        expected[0] += cancels & 4 ? 0 : !(cancels & 1) + !(cancels & 2);
        CHECK_BYTES(shared.block, expected, sizeof expected);
        CHECK_EQ(blocks, before);
    }
}

ITM_SAFE static void grow_bit_by_bit(void)
{
    long *list = realloc(NULL, sizeof *list);
    for (long i = 0; i < 20000; i++) {
        long *longer = realloc(list, (i + 1) * sizeof *list);
        list = longer;
        list[i] = i;
    }
    for (long i = 0; i < 20000; i++)
        CHECK_EQ(list[i], i);
    CHECK_EQ(realloc(list, never), NULL);
}

ITM_SAFE static void sort_again_and_again(void)
{
    for (int i = 0; i < 100; i++)
        qsort(shared.numbers, COUNT, sizeof(long), by_value);
}

static void a_long_transaction_holds_little_memory(void)
{
    set_up();
    long before = most_bytes = bytes;
    CHECK(commits(sort_again_and_again));
    CHECK_BELOW(most_bytes - before, 4 * sizeof shared.numbers + 100 * 32);
    CHECK(commits(grow_bit_by_bit));
    CHECK_BELOW(most_bytes - before, 8 * 20000 * sizeof(long));
    CHECK_EQ(bytes, before);
}

ITM_SAFE static void measure(void)
{
    CHECK_EQ(strlen(shared.text + 1), LONG - 1);
}

ITM_SAFE static void compare(void)
{
    CHECK(strcmp(shared.text, shared.text + 10 * 64 + 1) < 0);
}

static void each_stripe_takes_one_barrier(void)
{
#ifdef __aarch64__
    skip_case("memory tagging may shorten the unit");
#endif
    set_up();
    CHECK(commits(measure));
    CHECK_EQ(barriers, LONG / 64 + 1);
    CHECK(commits(compare));
    CHECK_EQ(barriers, 2 * (LONG / 64 + 1 - 10));
}

TEST_CASES(CASE(leaving_at_any_barrier_leaks_no_scratch),
           CASE(leaving_at_any_barrier_leaks_no_result),
           CASE(what_cannot_fail_works_without_memory), CASE(what_can_fail_says_so),
           CASE(aligned_blocks_outlive_the_commit), CASE(realloc_keeps_the_contents),
           CASE(a_long_transaction_holds_little_memory), CASE(each_stripe_takes_one_barrier));
