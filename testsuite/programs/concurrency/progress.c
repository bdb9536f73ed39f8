/* Everyone gets to finish. A failure shows as a hang. */
#include "harness/harness.h"

#include <sched.h>

enum {
    SHORT_THREADS = 3,
    CROWD = 32,
    ACCOUNTS = 256
};

static struct {
    _Alignas(64) long balance;
} accounts[ACCOUNTS];

static long short_commits, stopped, arrivals;

NOINLINE static void transfer(unsigned long from, unsigned long to)
{
    __transaction_atomic
    {
        accounts[from % ACCOUNTS].balance--;
        accounts[to % ACCOUNTS].balance++;
    }
}

static void transfer_until_stopped(void)
{
    for (unsigned long i = 0; !peek(&stopped); i++) {
        transfer(i, i * 7 + 100);
        count_up(&short_commits);
    }
}

ITM_SAFE NOINLINE static void audit_slowly(void)
{
    long sum = 0;
    for (int i = 0; i < ACCOUNTS; i++) {
        sum += accounts[i].balance;
        dawdle();
    }
    CHECK_EQ(sum, 0);
}

/* The short transactions never stop by themselves, and must get their turns too. */
static void finish_among_short_transactions(void (*long_transaction)(void))
{
    pthread_t threads[SHORT_THREADS];
    for (int i = 0; i < SHORT_THREADS; i++)
        threads[i] = start_thread(transfer_until_stopped);
    for (int i = 0; i < 2; i++) {
        await_count(&short_commits, peek(&short_commits) + 10);
        long_transaction();
    }
    poke(&stopped, true);
    for (int i = 0; i < SHORT_THREADS; i++)
        join_thread(threads[i]);
}

static void read_everything(void)
{
    __transaction_atomic
    {
        audit_slowly();
    }
}

static void write_everything(void)
{
    __transaction_atomic
    {
        for (int i = 0; i < ACCOUNTS; i++)
            accounts[i].balance += i % 2 ? 1 : -1;
        audit_slowly();
    }
}

/* Going serial to escape starvation must leave a cancel possible. */
static void read_everything_and_cancel(void)
{
    __transaction_atomic
    {
        audit_slowly();
        accounts[0].balance += 1000;
        if (always)
            __transaction_cancel;
    }
    read_everything();
}

static void read_everything_then_go_irrevocable(void)
{
    __transaction_relaxed
    {
        audit_slowly();
        if (always)
            unsafe_call();
    }
}

static void long_reader(void)
{
    finish_among_short_transactions(read_everything);
}

static void long_writer(void)
{
    finish_among_short_transactions(write_everything);
}

static void long_transaction_that_cancels(void)
{
    finish_among_short_transactions(read_everything_and_cancel);
}

static void long_transaction_that_goes_irrevocable(void)
{
    finish_among_short_transactions(read_everything_then_go_irrevocable);
}

static void transfer_in_opposite_orders(long thread)
{
    for (long i = scaled(2000); i > 0; i--)
        transfer(thread % 2, 1 - thread % 2);
}

static void crowd_on_all_cores(void)
{
    run_threads(CROWD, transfer_in_opposite_orders);
    CHECK_EQ(accounts[0].balance, 0);
    CHECK_EQ(accounts[1].balance, 0);
}

static void crowd_on_one_core(void)
{
    cpu_set_t one;
    CPU_ZERO(&one);
    CPU_SET(sched_getcpu(), &one);
    CHECK_EQ(sched_setaffinity(0, sizeof one, &one), 0);
    crowd_on_all_cores();
}

/* Nobody stops before everybody has had some turns. */
static void commit_until_all_have(long thread)
{
    for (long commits = 1; peek(&arrivals) < 8; commits++) {
        transfer(0, 1 + thread);
        if (commits == 20)
            count_up(&arrivals);
    }
}

static void no_thread_starves(void)
{
    run_threads(8, commit_until_all_have);
    read_everything();
}

static long host_is_inside, visitor_is_inside;

static void visit(void)
{
    await_count(&host_is_inside, 1);
    __transaction_atomic
    {
        if (accounts[ACCOUNTS / 2].balance == 0)
            count_up(&visitor_is_inside);
    }
}

static void transactions_overlap_just_where_the_method_allows(void)
{
    bool must = method_has_parallel_writers() || method_is("gl_wt"), must_not = method_is("gl");
    pthread_t visitor = start_thread(visit);
    __transaction_atomic
    {
        if (always)
            count_up(&host_is_inside);
        bool overlapped = await_count_for(&visitor_is_inside, 1, must ? 30 * 1000 : 5);
        CHECK(overlapped ? !must_not : !must);
    }
    join_thread(visitor);
}

TEST_CASES(CASE(long_reader), CASE(long_writer), CASE(long_transaction_that_cancels),
           CASE(long_transaction_that_goes_irrevocable), CASE(crowd_on_all_cores),
           CASE(crowd_on_one_core), CASE(no_thread_starves),
           CASE(transactions_overlap_just_where_the_method_allows));
