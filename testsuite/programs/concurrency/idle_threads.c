/* Committers stop looking at a thread that is idle for some milliseconds. It must count again from
 * its next transaction on. */
#include "harness/harness.h"

enum {
    IDLE_MS = 25,
    LINGER_MS = 10,
    VISITS = 2
};

static long is_shared, traffic;
static long invited, entered, left;

NOINLINE static void visit(void)
{
    __transaction_atomic
    {
        if (is_shared) {
            count_up(&entered);
            sleep_ms(LINGER_MS);
            count_up(&left);
        }
    }
}

NOINLINE static void set_shared(long value)
{
    __transaction_atomic
    {
        is_shared = value;
    }
}

static void privatize_by_commit(void)
{
    set_shared(false);
}

static void privatize_irrevocably(void)
{
    __transaction_relaxed
    {
        unsafe_call();
        CHECK_EQ(peek(&left), peek(&entered));
        is_shared = false;
    }
}

/* Only a running thread finds out that another is idle. */
static void keep_busy(void)
{
    for (long end = now_ms() + IDLE_MS; now_ms() < end;) {
        __transaction_atomic
        {
            traffic++;
        }
    }
}

static void visit_when_invited(void)
{
    for (long round = 1; round <= VISITS; round++) {
        await_count(&invited, round);
        visit();
    }
}

static void privatize_during_visit(void (*privatize)(void))
{
    long before = peek(&entered);
    set_shared(true);
    count_up(&invited);
    await_count(&entered, before + 1);
    privatize();
    CHECK_EQ(peek(&left), peek(&entered));
}

/* The first visit makes the thread known. The second is its return. */
static void check_returning_thread(void (*privatize)(void))
{
    pthread_t visitor = start_thread(visit_when_invited);
    privatize_during_visit(privatize);
    keep_busy();
    privatize_during_visit(privatize);
    join_thread(visitor);
}

static void a_commit_waits_for_a_returning_thread(void)
{
    check_returning_thread(privatize_by_commit);
}

static void an_irrevocable_transaction_waits_for_a_returning_thread(void)
{
    check_returning_thread(privatize_irrevocably);
}

TEST_CASES(CASE(a_commit_waits_for_a_returning_thread),
           CASE(an_irrevocable_transaction_waits_for_a_returning_thread));
