/* Logs that cannot grow, under a limit like that of `ulimit -v`. */
#include "memory.h"

#include <errno.h>
#include <signal.h>
#include <sys/resource.h>

enum {
    HEADROOM = MIB,
    WORDS = 4 * HEADROOM / sizeof(long),
    MARK = 12345
};

static long *words, sum;

static void prepare_words(void)
{
    skip_if_emulated("the limit would hit the emulator");
    words = map_words(WORDS);
    /* Lets the runtime set up this thread while it still can. */
    __transaction_atomic
    {
        increment_words(words, 1);
        if (always)
            __transaction_cancel;
    }
}

static void limit_memory(void)
{
    rlim_t size = (rlim_t)bytes_in("/proc/self/status", "VmSize:") + HEADROOM;
    CHECK_EQ(setrlimit(RLIMIT_AS, &(struct rlimit){size, size}), 0);
}

static void writer_finishes_irrevocably(void)
{
    prepare_words();
    limit_memory();
    errno = MARK;
    __transaction_atomic
    {
        increment_words(words, WORDS);
        CHECK_EQ(_ITM_inTransaction(), inIrrevocableTransaction);
    }
    CHECK_EQ(errno, MARK);
    check_words(words, WORDS, 1);

    __transaction_atomic
    {
        increment_words(words, 10);
        if (always)
            __transaction_cancel;
    }
    check_words(words, WORDS, 1);
}

static void reader_finishes(void)
{
    prepare_words();
    increment_words(words, WORDS);
    long *sparse = map_words(8 * WORDS);
    limit_memory();
    __transaction_atomic
    {
        sum = sum_words(sparse, 8 * WORDS) + sum_words(words, WORDS);
    }
    CHECK_EQ(sum, WORDS);
}

static void block_write_finishes(void)
{
    prepare_words();
    limit_memory();
    __transaction_atomic
    {
        words[0]++;
        memset(words + 1, 0xff, (WORDS - 1) * sizeof *words);
    }
    CHECK_EQ(words[0], 1);
    check_words(words + 1, WORDS - 1, -1);
}

static void many_frees_finish(void)
{
    prepare_words();
    long count = WORDS / 4;
    void **blocks = (void **)words;
    for (long i = 0; i < count; i++)
        blocks[i] = malloc(1);
    watch_block(blocks[0]);
    limit_memory();
    __transaction_atomic
    {
        for (long i = 0; i < count; i++)
            free(blocks[i]);
    }
    CHECK_EQ(watched_blocks_alive(), 0);
}

static void check_rolled_back(int signal_number)
{
    (void)signal_number;
    check_words(words, WORDS, 0);
}

ITM_SAFE NOINLINE static void increment_all_revocably(void)
{
    __transaction_atomic
    {
        increment_words(words, WORDS);
        if (never)
            __transaction_cancel;
    }
}

static void writer_that_may_cancel_stops(void)
{
    prepare_words();
    signal(SIGABRT, check_rolled_back);
    limit_memory();
    increment_all_revocably();
}

static void child_that_may_cancel_stops(void)
{
    prepare_words();
    signal(SIGABRT, check_rolled_back);
    limit_memory();
    __transaction_atomic
    {
        sum++;
        increment_all_revocably();
    }
}

static void endless_commit_actions_stop(void)
{
    prepare_words();
    limit_memory();
    __transaction_atomic
    {
        for (long i = 0; i < WORDS; i++)
            _ITM_addUserCommitAction(free, _ITM_noTransactionId, NULL);
        sum++;
    }
}

TEST_CASES(CASE(writer_finishes_irrevocably), CASE(reader_finishes), CASE(block_write_finishes),
           CASE(many_frees_finish), DEATH_CASE(writer_that_may_cancel_stops, "out of memory"),
           DEATH_CASE(child_that_may_cancel_stops, "out of memory"),
           DEATH_CASE(endless_commit_actions_stop, "out of memory"));
