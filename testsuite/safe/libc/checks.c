/* assert, the checks of _FORTIFY_SOURCE, and what only a newer glibc has. */
#include "harness/harness.h"

#include <itm-alt/libc.h>
#include <signal.h>
#include <sys/wait.h>
#include <unistd.h>

char small[8], word[] = "12345678", counting[] = "%n";
size_t size;
int count;

/* Fits if `size` is 8 and `word` one byte shorter, and otherwise overflows by one byte. */
#define OVERFLOWS(X)                              \
    X(memcpy(small, word, size))                  \
    X(memmove(small, word, size))                 \
    X(mempcpy(small, word, size))                 \
    X(memset(small, 0, size))                     \
    X(explicit_bzero(small, size))                \
    X(strcpy(small, word))                        \
    X(count = stpcpy(small, word) - small)        \
    X(strncpy(small, word, size))                 \
    X(count = stpncpy(small, word, size) - small) \
    X(strcat(small, word))                        \
    X(strncat(small, word, size))                 \
    X(sprintf(small, "%.*s", 99 * always, word))  \
    X(snprintf(small, size, "%d", count))

NOINLINE static bool try_call(int which)
{
    __transaction_atomic
    {
        int index = 0;
#define IF_CHOSEN(call)   \
    if (index++ == which) \
        call;
        OVERFLOWS(IF_CHOSEN)
        if (never)
            __transaction_cancel;
        return which < index;
    }
    return false;
}

static void check_aborts(bool (*run)(int), int argument, const char *last_words)
{
    int status, ends[2];
    char said[200] = "";
    CHECK_EQ(pipe(ends), 0);
    if (fork() == 0) {
        dup2(ends[1], STDERR_FILENO);
        _exit(run(argument));
    }
    close(ends[1]);
    CHECK(wait(&status) > 0 && WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
    CHECK(read(ends[0], said, sizeof said - 1) > 0 && strstr(said, last_words));
    close(ends[0]);
}

static void one_byte_too_many_stops_the_program(void)
{
    for (int which = 0;; which++) {
        size = sizeof small;
        word[7] = small[0] = '\0';
        if (!try_call(which))
            return;
        size++;
        word[7] = '8';
        memset(small, 0, sizeof small);
        check_aborts(try_call, which, "buffer overflow");
    }
}

static bool assert_length(int length)
{
    __transaction_atomic
    {
        word[2] = '\0';
        assert(strlen(word) == (size_t)length);
        if (always)
            __transaction_cancel;
    }
    return true;
}

static void assert_sees_the_transactions_writes(void)
{
    assert_length(2);
    check_aborts(assert_length, 8, "Assertion `strlen(word) == (size_t)length' failed");
}

static bool count_with(int is_writable)
{
    __transaction_atomic
    {
        snprintf(small, sizeof small, is_writable ? counting : "abc%n", &count);
        CHECK_EQ(count, 3);
        if (always)
            __transaction_cancel;
    }
    return count == 0;
}

static void a_count_needs_a_constant_format(void)
{
    CHECK(count_with(false));
    check_aborts(count_with, true, "%n in writable segment");
}

ITM_PURE long itm_libc___isoc23_strtol(const char *text, char **end, int base);
ITM_PURE size_t itm_libc_strlcpy(char *to, const char *from, size_t room);
ITM_PURE size_t itm_libc_strlcat(char *to, const char *from, size_t room);

static void binary_prefixes_and_bounded_copies(void)
{
    static char *end;
    __transaction_atomic
    {
        CHECK_EQ(itm_libc___isoc23_strtol("-0b101", &end, 0), -5);
        CHECK_EQ(itm_libc___isoc23_strtol("0B11", &end, 2), 3);
        CHECK_EQ(itm_libc___isoc23_strtol("0b1", &end, 16), 0xb1);
        CHECK(itm_libc___isoc23_strtol("0b2", &end, 0) == 0 && *end == 'b');

        CHECK(itm_libc_strlcpy(small, word, 0) == 8 && !*small);
        CHECK(itm_libc_strlcpy(small, word, 4) == 8 && strcmp(small, "123") == 0);
        CHECK(itm_libc_strlcat(small, "ab", 8) == 5 && strcmp(small, "123ab") == 0);
        CHECK(itm_libc_strlcat(small, word, 8) == 13 && strcmp(small, "123ab12") == 0);
        CHECK(itm_libc_strlcat(small, word, 2) == 10 && strcmp(small, "123ab12") == 0);
        if (always)
            __transaction_cancel;
    }
    CHECK_TEXT(small, "");
}

TEST_CASES(CASE(assert_sees_the_transactions_writes), CASE(one_byte_too_many_stops_the_program),
           CASE(a_count_needs_a_constant_format), CASE(binary_prefixes_and_bounded_copies));
