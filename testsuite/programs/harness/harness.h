/* A test program is a table of cases. Each case runs in a process of its own, under a hang guard,
 * and fails if the library prints anything that the case does not expect. */
#ifndef HARNESS_H
#define HARNESS_H

#include <libitm.h>
#include <pthread.h>
#include <sys/types.h>

#ifdef __cplusplus
extern "C" {
#endif

struct test_case {
    const char *name;
    void (*run)(void);
    const char *last_words; /* If set, the library must print this and abort. */
};

extern const struct test_case test_cases[];

// clang-format off
#define CASE(function) {#function, function, NULL}
#define DEATH_CASE(function, last_words) {#function, function, last_words}
#define TEST_CASES(...) const struct test_case test_cases[] = {__VA_ARGS__, {NULL, NULL, NULL}}
// clang-format on

#define LENGTH(array) (sizeof(array) / sizeof((array)[0]))

#define NOINLINE __attribute__((noinline))
/* Keeps the optimiser from seeing through a call. Not for functions that get a transactional clone:
 * GCC would leave the calls in that clone uninstrumented. */
#define OPAQUE __attribute__((noipa))

/* Conditions that the compiler cannot fold: `if (never) __transaction_cancel;` keeps a transaction
 * revocable, and so on its instrumented path, under every method. */
extern bool always, never;

/* Checks work inside transactions too, where they also fire in attempts that are doomed. */
#define CHECK(condition) check_equal(!!(condition), 1, #condition, __FILE__, __LINE__)
#define CHECK_EQ(actual, expected) \
    check_equal((long)(actual), (long)(expected), #actual, __FILE__, __LINE__)
#define CHECK_BELOW(actual, limit) \
    check_below((long)(actual), (long)(limit), #actual, __FILE__, __LINE__)
#define CHECK_TEXT(actual, expected) check_text(actual, expected, #actual, __FILE__, __LINE__)
#define CHECK_BYTES(actual, expected, size) \
    check_bytes(actual, expected, size, #actual, __FILE__, __LINE__)

#define CHECK_SITE const char *what, const char *file, int line
ITM_PURE void check_equal(long actual, long expected, CHECK_SITE);
ITM_PURE void check_below(long actual, long limit, CHECK_SITE);
ITM_PURE void check_text(const char *actual, const char *expected, CHECK_SITE);
ITM_PURE void check_bytes(const void *actual, const void *expected, size_t size, CHECK_SITE);
void check_child_succeeds(pid_t child);

/* The setting */
ITM_NORETURN void skip_case(const char *reason);
void skip_if_emulated(const char *reason);
long scaled(long iterations);
ITM_PURE bool method_is(const char *name);
ITM_PURE bool method_has_parallel_writers(void);
void *load_plugin(const char *name);
void *find_symbol(void *plugin, const char *name);

/* Direct access, which a rollback does not undo and which causes no conflict */
ITM_PURE long peek(const long *word);
ITM_PURE void poke(long *word, long value);
ITM_PURE long count_up(long *counter);
ITM_PURE void fill_pattern(void *bytes, size_t size, unsigned seed);

/* Has no transactional clone, so a relaxed transaction must be irrevocable to call it. */
void unsafe_call(void);

/* Threads and time */
pthread_t start_thread(void (*body)(void));
void join_thread(pthread_t thread);
void run_threads(long count, void (*body)(long index));
long now_ms(void);
ITM_PURE void sleep_ms(long milliseconds);
ITM_PURE void sleep_us(long microseconds);
ITM_PURE void await_count(const long *counter, long count);
ITM_PURE bool await_count_for(const long *counter, long count, long milliseconds);
/* Now and then sleeps for an instant, so that transactions interleave even on one core. */
ITM_PURE void dawdle(void);

/* Follows the heap block around an address until it is freed. */
ITM_PURE void watch_block(const void *address);
ITM_PURE long watched_blocks_alive(void);

/* Runs a scenario against a rival thread, which commits when the scenario first calls one of the
 * two functions below. Where writers run in parallel, fails unless that causes a restart. */
void run_with_restart(void (*scenario)(void));
/* Makes the read set stale, for the commit to find. */
ITM_SAFE void invite_conflict(void);
/* Under 2pl: restarts the transaction if it still holds the read of invite_conflict. */
ITM_SAFE void run_into_rival(void);
/* Makes the read set stale, and lets the transaction notice at once. */
ITM_SAFE void force_restart(void);

#ifdef __cplusplus
}
#endif

#endif
