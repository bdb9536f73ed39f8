/* The replacements among concurrent writers. The checks also run in attempts that are doomed. */
#include "extensions/common.h"

#include <itm-alt/libc.h>
#include <itm-alt/retry.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    LONGEST = 300,
    COUNT = 40
};

/* `text` is the number `length`, padded with zeros to that length. Only its terminator stands
 * between a reader and the guard page, and `twin` is a copy on the heap. */
static char *text, *twin;
static size_t length;
static long numbers[COUNT];
static unsigned shared_seed;

ITM_SAFE NOINLINE static void rewrite(size_t new_length)
{
    memset(text, '9', LONGEST + 1);
    dawdle();
    CHECK_EQ(sprintf(text, "%0*zu", (int)new_length, new_length), new_length);
    char *resized = realloc(twin, new_length + 1);
    twin = resized;
    dawdle();
    strcpy(twin, text);
    length = new_length;
}

ITM_SAFE NOINLINE static void inspect(void)
{
    char copy[LONGEST + 1], *end;
    size_t expected = length;
    dawdle();
    CHECK_EQ(strlen(text), expected);
    CHECK_EQ(strcmp(text, twin), 0);
    CHECK_EQ(strspn(twin, "0123456789"), expected);
    dawdle();
    CHECK_EQ(strtoul(text, &end, 10), expected);
    CHECK_EQ(strtod(twin, &end), expected);
    CHECK_EQ(*end, '\0');
    CHECK_EQ(strstr(text, twin), text);
    CHECK_EQ(strchr(text, 'x'), NULL);
    CHECK_EQ(snprintf(copy, sizeof copy, "%s", text), expected);
    CHECK_EQ(memcmp(copy, twin, expected + 1), 0);
}

NOINLINE static void step(uint64_t choice)
{
    __transaction_atomic
    {
        inspect();
        if (choice % 2)
            rewrite(3 + choice / 8 % (LONGEST - 2));
        if (choice % 8 == 1)
            __transaction_cancel;
    }
}

static void read_and_write(long thread)
{
    uint64_t seed = (uint64_t)thread;
    for (long i = scaled(1500); i > 0; i--)
        step(next_random(&seed));
}

static void strings_are_never_torn(void)
{
    size_t page = (size_t)getpagesize();
    char *pages = mmap(NULL, 2 * page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(pages != MAP_FAILED && mprotect(pages + page, page, PROT_NONE) == 0);
    text = pages + page - LONGEST - 1;
    rewrite(LONGEST);
    run_threads(CROWD, read_and_write);
    inspect();
}

ITM_SAFE static int ascending(const void *left, const void *right)
{
    dawdle();
    return (int)(*(const long *)left - *(const long *)right);
}

ITM_SAFE static int descending(const void *left, const void *right)
{
    return ascending(right, left);
}

static void sort_and_draw(long thread)
{
    for (long i = scaled(60); i > 0; i--) {
        __transaction_atomic
        {
            long key = rand_r(&shared_seed) % COUNT;
            qsort(numbers, COUNT, sizeof *numbers, thread % 2 ? ascending : descending);
            long *found =
                bsearch(&key, numbers, COUNT, sizeof key, thread % 2 ? ascending : descending);
            CHECK_EQ(found - numbers, thread % 2 ? key : COUNT - 1 - key);
        }
    }
}

static void no_sort_or_draw_is_lost(void)
{
    for (long i = 0; i < COUNT; i++)
        numbers[i] = i * 7 % COUNT;
    run_threads(CROWD, sort_and_draw);
    unsigned seed = 0;
    for (long i = CROWD * scaled(60); i > 0; i--)
        rand_r(&seed);
    CHECK_EQ(shared_seed, seed);
}

static double minus_one = -1;

static void fail_and_restart(void)
{
    errno = EBUSY;
    __transaction_atomic
    {
        CHECK_EQ(errno, EBUSY);
        CHECK(isnan(log(minus_one)));
        CHECK_EQ(errno, EDOM);
        force_restart();
    }
    CHECK_EQ(errno, EDOM);
}

static void a_restart_restores_errno(void)
{
    run_with_restart(fail_and_restart);
}

ITM_SAFE NOINLINE static void fail_and_cancel(void)
{
    __transaction_atomic
    {
        CHECK(isnan(sqrt(minus_one)) && errno == EDOM);
        if (always)
            __transaction_cancel;
    }
}

static void a_nested_cancel_restores_the_parents_errno(void)
{
    errno = EBUSY;
    __transaction_atomic
    {
        errno = ENOTTY;
        fail_and_cancel();
        CHECK_EQ(errno, ENOTTY);
    }
    CHECK_EQ(errno, ENOTTY);
}

static char command[100] = "wait";

static void await_command(void)
{
    __transaction_atomic
    {
        count_up(&runs);
        if (strcmp(command, "go") != 0)
            itm_retry();
    }
}

static void a_retry_waits_on_what_strcmp_read(void)
{
    pthread_t sleeper = start_sleeper(await_command);
    for (int i = 0; i < 2; i++) {
        __transaction_atomic
        {
            strcpy(command, i ? "go" : "not yet");
        }
        await_count(&runs, i + 2);
    }
    join_thread(sleeper);
}

TEST_CASES(CASE(strings_are_never_torn), CASE(no_sort_or_draw_is_lost),
           CASE(a_restart_restores_errno), CASE(a_nested_cancel_restores_the_parents_errno),
           CASE(a_retry_waits_on_what_strcmp_read));
