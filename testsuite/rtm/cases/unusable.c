/* For `rtm` without usable RTM. There is no xtest here: it could be an illegal instruction. */
#include "harness/harness.h"

enum {
    THREADS = 4,
    ROUNDS = 1000
};

static long counter;

static void count_behind_the_lock(long index)
{
    (void)index;
    for (int i = 0; i < ROUNDS; i++) {
        __transaction_atomic
        {
            CHECK_EQ(_ITM_inTransaction(), inIrrevocableTransaction);
            counter++;
        }
        __transaction_atomic
        {
            counter++;
            if (always)
                __transaction_cancel;
        }
    }
}

static void runs_as_gl(void)
{
    run_threads(THREADS, count_behind_the_lock);
    CHECK_EQ(counter, THREADS * ROUNDS);
}

TEST_CASES(CASE(runs_as_gl));
