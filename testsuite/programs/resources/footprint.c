/* Logs grow with the distinct locations touched, and shrink again. */
#include "memory.h"

enum {
    IDLE_THREADS = 32,
    BYTES_PER_WORD = 128,
    /* Covers what all threads share, such as the lock table. */
    SHARED_ALLOWANCE = 16 * MIB,
    /* Well below one log entry for each repetition. */
    REPETITIONS = 500 * 1000,
    REPETITION_ALLOWANCE = 2 * MIB
};

static long *words;

static long resident(void)
{
    skip_if_emulated("the emulator's memory would be counted");
    return bytes_in("/proc/self/smaps_rollup", "Rss:");
}

static long peak(void)
{
    return bytes_in("/proc/self/status", "VmHWM:");
}

NOINLINE static void increment_revocably(long count, bool cancel)
{
    __transaction_atomic
    {
        increment_words(words, count);
        if (cancel)
            __transaction_cancel;
    }
}

static void huge_transaction_cancels_and_commits(void)
{
    long count = scaled(300 * 1000);
    words = map_words(count);
    increment_revocably(count, true);
    check_words(words, count, 0);
    increment_revocably(count, false);
    check_words(words, count, 1);
}

/* A step that is quadratic in time would run into the hang guard. */
static void memory_is_linear_and_given_back(void)
{
    long before = resident(), most = scaled(10 * 1000 * 1000);
    words = map_words(most);
    before += most * (long)sizeof *words;
    for (long count = most / 100; count <= most; count *= 10) {
        increment_revocably(count, false);
        CHECK_BELOW(peak() - before, count * BYTES_PER_WORD + SHARED_ALLOWANCE);
        CHECK_BELOW(resident() - before, SHARED_ALLOWANCE);
    }
    CHECK_EQ(words[0], 3);
    check_words(words + most / 10, most - most / 10, 1);
}

static void check_repetition_is_free(void (*step)(long) ITM_SAFE, long expected_sum)
{
    long before = resident();
    words = map_words(4096);
    __transaction_atomic
    {
        for (long i = 0; i < REPETITIONS; i++)
            step(i);
        if (never)
            __transaction_cancel;
    }
    CHECK_BELOW(peak() - before, REPETITION_ALLOWANCE);
    CHECK_EQ(sum_words(words, 4096), expected_sum);
}

ITM_SAFE static void write_one_word(long round)
{
    (void)round;
    increment_words(words, 1);
}

ITM_SAFE static void write_in_turn(long round)
{
    increment_words(&words[round % 500 * 8], 1);
}

ITM_SAFE static void read_in_turn(long round)
{
    CHECK_EQ(sum_words(&words[round % 500 * 8], 1), 0);
}

ITM_SAFE static void fill_one_range(long round)
{
    memset(words, 0, 20 + round % 2);
}

ITM_SAFE static void write_in_child(long round)
{
    __transaction_atomic
    {
        increment_words(words, 1);
        if (round % 2)
            __transaction_cancel;
    }
}

static void rewriting_one_word(void)
{
    check_repetition_is_free(write_one_word, REPETITIONS);
}

static void rewriting_many_words_in_turn(void)
{
    check_repetition_is_free(write_in_turn, REPETITIONS);
}

static void rereading_many_words_in_turn(void)
{
    check_repetition_is_free(read_in_turn, 0);
}

static void refilling_one_range(void)
{
    check_repetition_is_free(fill_one_range, 0);
}

static void rewriting_one_word_in_children(void)
{
    check_repetition_is_free(write_in_child, REPETITIONS / 2);
}

/* The costliest size is the largest whose logs are kept, wherever that lies. */
static const long idle_sizes[] = {1, 100, 300, 1000, 3000, 10000};
static pthread_barrier_t turn;

static void transact_then_idle(void)
{
    static pthread_mutex_t one_at_a_time = PTHREAD_MUTEX_INITIALIZER;
    pthread_barrier_wait(&turn);
    for (size_t i = 0; i < LENGTH(idle_sizes); i++) {
        pthread_barrier_wait(&turn);
        pthread_mutex_lock(&one_at_a_time);
        increment_revocably(idle_sizes[i], false);
        pthread_mutex_unlock(&one_at_a_time);
        pthread_barrier_wait(&turn);
    }
    pthread_barrier_wait(&turn);
}

static void idle_thread_keeps_under_64_kib(void)
{
    long largest = idle_sizes[LENGTH(idle_sizes) - 1];
    words = map_words(largest);
    increment_revocably(largest, false);
    pthread_barrier_init(&turn, NULL, IDLE_THREADS + 1);
    for (int i = 0; i < IDLE_THREADS; i++)
        start_thread(transact_then_idle);
    pthread_barrier_wait(&turn);
    long before = resident();
    for (size_t i = 0; i < LENGTH(idle_sizes); i++) {
        pthread_barrier_wait(&turn);
        pthread_barrier_wait(&turn);
        CHECK_BELOW((resident() - before) / IDLE_THREADS, 64 * KIB);
    }
}

static void transact_once(void)
{
    increment_revocably(100, false);
}

static void ended_threads_leave_nothing_behind(void)
{
    words = map_words(100);
    join_thread(start_thread(transact_once));
    long before = resident();
    for (int i = 0; i < 300; i++)
        join_thread(start_thread(transact_once));
    CHECK_BELOW(resident() - before, 512 * KIB);
}

TEST_CASES(CASE(huge_transaction_cancels_and_commits), CASE(memory_is_linear_and_given_back),
           CASE(rewriting_one_word), CASE(rewriting_many_words_in_turn),
           CASE(rereading_many_words_in_turn), CASE(refilling_one_range),
           CASE(rewriting_one_word_in_children), CASE(idle_thread_keeps_under_64_kib),
           CASE(ended_threads_leave_nothing_behind));
