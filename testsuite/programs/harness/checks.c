#include "harness.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

/* Leaves without exit handlers: the caller may be in a transaction or a signal handler. */
#define FAIL(format, ...)                                               \
    do {                                                                \
        printf("%s:%d: %s" format "\n", file, line, what, __VA_ARGS__); \
        _exit(EXIT_FAILURE);                                            \
    } while (0)

void check_equal(long actual, long expected, CHECK_SITE)
{
    if (actual != expected)
        FAIL(" is %ld, expected %ld", actual, expected);
}

void check_below(long actual, long limit, CHECK_SITE)
{
    if (actual >= limit)
        FAIL(" is %ld, expected less than %ld", actual, limit);
}

void check_text(const char *actual, const char *expected, CHECK_SITE)
{
    if (strcmp(actual, expected) != 0)
        FAIL(" is \"%s\", expected \"%s\"", actual, expected);
}

void check_bytes(const void *actual, const void *expected, size_t size, CHECK_SITE)
{
    const unsigned char *left = actual, *right = expected;
    if (memcmp(actual, expected, size) == 0)
        return;
    for (size_t i = 0; i < size; i++)
        if (left[i] != right[i])
            FAIL(" has 0x%02x at offset %zu, expected 0x%02x", left[i], i, right[i]);
}

void check_child_succeeds(pid_t child)
{
    int child_status = -1;
    CHECK(child > 0);
    CHECK_EQ(waitpid(child, &child_status, 0), child);
    CHECK_EQ(child_status, 0);
}
