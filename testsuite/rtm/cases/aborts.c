/* What the library does after each kind of abort. */
#include "in_hardware.h"

#include <limits.h>

/* As docs/rtm.md gives them. */
enum {
    RETRIES = 4,
    LOCK_WAITS = 16,
    MOST_SKIPPED = 1024
};

static long before, after, actions;
static bool was_hardware;

static void count_action(void *unused)
{
    (void)unused;
    actions++;
}

/* Runs one transaction, checks that it took effect once, and tells whether in hardware. */
static bool transact(void)
{
    before = after = actions = 0;
    cpu_reset_counts();
    __transaction_atomic
    {
        before++;
        _ITM_addUserCommitAction(count_action, _ITM_noTransactionId, NULL);
        was_hardware = in_hardware();
        after++;
    }
    CHECK(before == 1 && after == 1 && actions == 1);
    CHECK_OUTCOMES(CPU_COMMITTED, was_hardware);
    return was_hardware;
}

static void plan_aborts(uint32_t status, unsigned regions)
{
    cpu_plan((struct cpu_event){.moment = CPU_AT_END, .status = status}, regions);
}

static void every_cause_at_start_middle_and_end(void)
{
    static const struct {
        uint32_t status;
        bool is_retried;
    } causes[] = {
        {STATUS_LOCK_BUSY, true},
        {STATUS_CONFLICT | STATUS_RETRY, true},
        {STATUS_CONFLICT | STATUS_RETRY | STATUS_NESTED, true},
        {STATUS_RETRY, true},
        {STATUS_CONFLICT, false},
        {STATUS_CAPACITY, false},
        {STATUS_CAPACITY | STATUS_RETRY, false},
        {STATUS_DEBUG, false},
        {STATUS_NESTED, false},
        {STATUS_NEEDS_SOFTWARE, false},
        {STATUS_XABORT(1), false},
        {0, false},
    };
    static const enum cpu_moment moments[] = {CPU_AT_START, CPU_AT_XTEST, CPU_AT_END};
    for (size_t c = 0; c < LENGTH(causes); c++) {
        for (size_t m = 0; m < LENGTH(moments); m++) {
            cpu_plan((struct cpu_event){.moment = moments[m], .status = causes[c].status}, 1);
            CHECK_EQ(transact(), causes[c].is_retried);
            CHECK_OUTCOMES(CPU_INJECTED, 1);
            CHECK(transact());
        }
    }
}

static void abort_after_each_memory_access(void)
{
    struct cpu_event event = {.moment = CPU_AT_ACCESS, .status = STATUS_CAPACITY};
    for (;;) {
        event.accesses++;
        cpu_plan(event, 1);
        if (transact())
            break;
        CHECK_OUTCOMES(CPU_INJECTED, 1);
        CHECK(transact());
    }
    CHECK(event.accesses > 10);
}

static void check_budget(uint32_t status, unsigned budget)
{
    plan_aborts(status, budget);
    CHECK(transact());
    plan_aborts(status, UINT_MAX);
    CHECK(!transact());
    CHECK_OUTCOMES(CPU_BEGUN, budget + 1);
}

static void conflicts_are_retried_a_few_times(void)
{
    check_budget(STATUS_CONFLICT | STATUS_RETRY, RETRIES);
}

static void busy_lock_has_its_own_budget_and_causes_no_skipping(void)
{
    check_budget(STATUS_LOCK_BUSY, LOCK_WAITS);
    for (int i = 0; i < 4; i++) {
        CHECK(!transact());
        CHECK_OUTCOMES(CPU_BEGUN, LOCK_WAITS + 1);
    }
}

static void large_transaction_falls_back_at_once(void)
{
    static char pages[256][4096];
    cpu_reset_counts();
    __transaction_atomic
    {
        for (size_t i = 0; i < LENGTH(pages); i++)
            pages[i][0]++;
    }
    for (size_t i = 0; i < LENGTH(pages); i++)
        CHECK_EQ(pages[i][0], 1);
    CHECK_OUTCOMES(CPU_BEGUN, 1);
    CHECK_OUTCOMES(CPU_CAPACITY, 1);
}

static long transactions_skipping_the_hardware(void)
{
    long skipped = 0;
    while (!transact() && cpu_count(CPU_BEGUN) == 0)
        CHECK_BELOW(skipped++, MOST_SKIPPED);
    return skipped;
}

static void repeated_failure_skips_the_hardware_for_a_growing_while(void)
{
    plan_aborts(STATUS_CAPACITY, UINT_MAX);
    for (int i = 0; i < 3; i++)
        CHECK_EQ(transactions_skipping_the_hardware(), 0);
    for (long expected = 2; expected <= MOST_SKIPPED; expected *= 2)
        CHECK_EQ(transactions_skipping_the_hardware(), expected);

    plan_aborts(0, 0);
    CHECK_EQ(transactions_skipping_the_hardware(), MOST_SKIPPED);
    CHECK(was_hardware);

    /* That commit has wiped the slate. */
    plan_aborts(STATUS_CAPACITY, 1);
    CHECK(!transact());
    CHECK(transact());
}

TEST_CASES(CASE(every_cause_at_start_middle_and_end), CASE(abort_after_each_memory_access),
           CASE(conflicts_are_retried_a_few_times),
           CASE(busy_lock_has_its_own_budget_and_causes_no_skipping),
           CASE(large_transaction_falls_back_at_once),
           CASE(repeated_failure_skips_the_hardware_for_a_growing_while));
