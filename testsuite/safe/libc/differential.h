/* Runs an operation twice on equal memory: outside a transaction, where it calls glibc, and inside
 * one, where it calls the replacements. Results, memory and errno must agree, and a cancel must
 * leave no trace. The transaction itself writes part of the input, so tl2 has it in its buffer. */
#ifndef DIFFERENTIAL_H
#define DIFFERENTIAL_H

#include "extensions/common.h"

#include <errno.h>
#include <locale.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    AREA = 2048,
    STRIPE = 64,
    ERRNO_BEFORE = EBUSY,
    ERRNO_WRITTEN = ENOTTY
};

/* Each area ends at a guard page. `a` and `b` end in the last stripe, and often at its last byte.
 */
struct input {
    char *a, *b, *out;
    size_t a_length, b_length, n;
    int byte;
};

typedef long (*operation)(struct input *in) ITM_SAFE;

struct call {
    const char *name;
    operation run;
};

/* Defines an operation that gives the value of an expression. */
#define OPERATION(name, ...)                              \
    ITM_SAFE static long try_##name(struct input *in)     \
    {                                                     \
        char *a = in->a, *b = in->b, *out = in->out;      \
        size_t n = in->n;                                 \
        int byte = in->byte;                              \
        (void)a, (void)b, (void)out, (void)n, (void)byte; \
        return (long)(__VA_ARGS__);                       \
    }
// clang-format off
#define CALL(name, ...) {#name, try_##name},
// clang-format on

static inline long offset(const void *found, const char *start)
{
    return found ? (const char *)found - start : -1;
}

static inline long sign(int order)
{
    return (order > 0) - (order < 0);
}

/* Leaves the bytes that hold a value in `out`, where they are compared. */
#define KEEP(value)                                                               \
    ({                                                                            \
        __auto_type kept = (value);                                               \
        memcpy(out, &kept, sizeof kept == 16 && is_x87(kept) ? 10 : sizeof kept); \
        0;                                                                        \
    })
#define is_x87(value) \
    (__LDBL_MANT_DIG__ == 64 && _Generic((value), long double : 1, _Float64x : 1, default : 0))

static uint64_t seed = 1;
static locale_t locale; /* for the functions that take one */

static inline size_t below(size_t limit)
{
    return next_random(&seed) % limit;
}

#define ONE_OF(...)                                         \
    ({                                                      \
        static const char *const choices[] = {__VA_ARGS__}; \
        choices[below(LENGTH(choices))];                    \
    })

struct world {
    char *areas[3];
};

static struct world make_world(void)
{
    struct world world = {{NULL}};
    size_t page = (size_t)getpagesize();
    for (size_t i = 0; i < LENGTH(world.areas); i++) {
        char *pages = mmap(NULL, 2 * page, PROT_NONE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
        CHECK(pages != MAP_FAILED && mprotect(pages, page, PROT_READ | PROT_WRITE) == 0);
        world.areas[i] = pages + page - AREA;
    }
    return world;
}

static char before[3][AREA], prepared[3][AREA];

ITM_PURE NOINLINE static void expect(bool holds, const char *what, const char *name,
                                     const struct input *in)
{
    if (holds)
        return;
    printf("%s: wrong %s for a = \"%s\", b = \"%s\", n = %zu, byte = %d\n", name, what,
           prepared[0] + AREA - ((-(uintptr_t)in->a - 1) % AREA + 1),
           prepared[1] + AREA - ((-(uintptr_t)in->b - 1) % AREA + 1), in->n, in->byte);
    _exit(EXIT_FAILURE);
}

/* Relies on the barriers alone. */
ITM_SAFE NOINLINE static bool looks_the_same(const struct world *left, const struct world *right)
{
    for (size_t i = 0; i < LENGTH(left->areas); i++) {
        const long *ours = (const long *)left->areas[i], *theirs = (const long *)right->areas[i];
        for (size_t word = 0; word < AREA / sizeof(long); word++)
            if (ours[word] != peek(&theirs[word]))
                return false;
    }
    return true;
}

/* Writes the bytes that were held back from memory. */
ITM_SAFE NOINLINE static void complete(const struct world *world)
{
    for (size_t i = 0; i < 2; i++)
        for (size_t at = AREA - 3 * STRIPE; at < AREA; at += 3)
            world->areas[i][at] = prepared[i][at];
}

struct trial {
    const struct call *call;
    struct world ours, theirs;
    struct input input;
    long result;
    int error;
    bool writes_errno, cancels;
};

NOINLINE static void transact(struct trial *trial)
{
    __transaction_atomic
    {
        complete(&trial->ours);
        if (trial->writes_errno)
            errno = ERRNO_WRITTEN;
        long result = trial->call->run(&trial->input);
        const char *name = trial->call->name;
        expect(result == trial->result, "result", name, &trial->input);
        expect(errno == trial->error, "errno", name, &trial->input);
        expect(looks_the_same(&trial->ours, &trial->theirs), "memory", name, &trial->input);
        if (trial->cancels)
            __transaction_cancel;
    }
}

/* Returns the text's offset in the area. */
static size_t place(char *area, const char *text)
{
    size_t size = strlen(text) + 1, at = AREA - size - (below(2) ? below(STRIPE) : 0);
    CHECK_BELOW(size + STRIPE, AREA / 2);
    fill_pattern(area, AREA, 1);
    memcpy(area + at, text, size);
    return at;
}

static void try_once(struct trial *trial, const char *a, const char *b)
{
    size_t a_at = place(prepared[0], a), b_at = place(prepared[1], b), out_at = below(STRIPE);
    fill_pattern(prepared[2], AREA, 2);
    prepared[2][out_at + below(STRIPE)] = '\0';
    memcpy(before, prepared, sizeof before);
    for (size_t i = 0; i < 2; i++)
        for (size_t at = AREA - 3 * STRIPE; at < AREA; at += 3)
            before[i][at] = at % 2 ? '\0' : '#';
    for (size_t i = 0; i < LENGTH(before); i++) {
        memcpy(trial->theirs.areas[i], prepared[i], AREA);
        memcpy(trial->ours.areas[i], before[i], AREA);
    }

    char **theirs = trial->theirs.areas, **ours = trial->ours.areas;
    struct input in = {theirs[0] + a_at,
                       theirs[1] + b_at,
                       theirs[2] + out_at,
                       strlen(a),
                       strlen(b),
                       below(4) ? below(strlen(a) + 3) : below(AREA / 4),
                       below(4) ? a[below(strlen(a) + 1)] : (int)below(512)};
    trial->writes_errno = below(2);
    trial->cancels = below(2);
    errno = trial->writes_errno ? ERRNO_WRITTEN : ERRNO_BEFORE;
    trial->result = trial->call->run(&in);
    trial->error = errno;

    in.a = ours[0] + a_at;
    in.b = ours[1] + b_at;
    in.out = ours[2] + out_at;
    trial->input = in;
    errno = ERRNO_BEFORE;
    transact(trial);
    expect(errno == (trial->cancels ? ERRNO_BEFORE : trial->error), "errno afterwards",
           trial->call->name, &in);
    for (size_t i = 0; i < LENGTH(before); i++)
        expect(memcmp(ours[i], trial->cancels ? before[i] : theirs[i], AREA) == 0,
               "memory afterwards", trial->call->name, &in);
}

/* `generate` writes the texts for `a` and `b`. SEED chooses other input, ROUNDS more of it, and
 * TEST_LOCALE another locale. */
static void compare_with_glibc(const struct call *calls, size_t count, long rounds,
                               void (*generate)(char *a, char *b))
{
    struct trial trial = {.ours = make_world(), .theirs = make_world()};
    const char *locale_name = getenv("TEST_LOCALE") ?: "C";
    CHECK(locale = newlocale(LC_ALL_MASK, locale_name, NULL));
    if (getenv("SEED"))
        seed = strtoull(getenv("SEED"), NULL, 10);
    rounds = getenv("ROUNDS") ? strtol(getenv("ROUNDS"), NULL, 10) : scaled(rounds);
    for (long round = 0; round < rounds; round++) {
        char a[AREA] = "", b[AREA] = "";
        /* Half of the time, the thread's locale is not the one that is passed. */
        CHECK(setlocale(LC_ALL, round % 2 ? locale_name : "C"));
        generate(a, b);
        for (trial.call = calls; trial.call < calls + count; trial.call++)
            try_once(&trial, a, b);
    }
}

/* Defines a test case from a list of the form X(name, expression). */
#define DIFFERENTIAL_CASE(name, LIST, rounds, generate)             \
    LIST(OPERATION)                                                 \
    static void name(void)                                          \
    {                                                               \
        static const struct call calls[] = {LIST(CALL)};            \
        compare_with_glibc(calls, LENGTH(calls), rounds, generate); \
    }

#endif
