/* What a program can ask the runtime. */
#include "harness/harness.h"

#include <stdlib.h>

enum {
    THREADS = 4,
    IDS_PER_THREAD = 500
};

static long shared;
static _ITM_transactionId_t ids[THREADS * IDS_PER_THREAD];

static void check_outside(void)
{
    CHECK_EQ(_ITM_inTransaction(), outsideTransaction);
    CHECK_EQ(_ITM_getTransactionId(), _ITM_noTransactionId);
}

static void versions(void)
{
    CHECK_BYTES(_ITM_libraryVersion(), "libitm-alt ", sizeof "libitm-alt " - 1);
    CHECK(_ITM_versionCompatible(_ITM_VERSION_NO));
    CHECK(!_ITM_versionCompatible(_ITM_VERSION_NO + 1));
}

static void inside_and_outside(void)
{
    check_outside();
    __transaction_atomic
    {
        shared++;
        CHECK_EQ(_ITM_inTransaction(), inRetryableTransaction);
        CHECK(_ITM_getTransactionId() != _ITM_noTransactionId);
        if (always)
            __transaction_cancel;
    }
    check_outside();
    __transaction_relaxed
    {
        unsafe_call();
        CHECK_EQ(_ITM_inTransaction(), inIrrevocableTransaction);
        CHECK(_ITM_getTransactionId() != _ITM_noTransactionId);
    }
    check_outside();
}

static void named_method_runs_with_one_thread(void)
{
    bool speculative = method_has_parallel_writers() || method_is("gl_wt");
    __transaction_atomic
    {
        shared++;
        CHECK(_ITM_inTransaction() != outsideTransaction);
        CHECK(!speculative || _ITM_inTransaction() == inRetryableTransaction);
    }
}

ITM_SAFE NOINLINE static void check_nested_ids(_ITM_transactionId_t enclosing, int depth)
{
    __transaction_atomic
    {
        _ITM_transactionId_t id = _ITM_getTransactionId();
        CHECK(id >= enclosing && id != _ITM_noTransactionId);
        if (depth > 0)
            check_nested_ids(id, depth - 1);
        CHECK_EQ(_ITM_getTransactionId(), id);
        shared++;
        if (depth % 2)
            __transaction_cancel;
    }
}

static void nested_ids_grow_and_return(void)
{
    check_nested_ids(0, 6);
}

static void collect_ids(long thread)
{
    for (long i = 0; i < IDS_PER_THREAD; i++)
        __transaction_atomic
        {
            ids[thread * IDS_PER_THREAD + i] = _ITM_getTransactionId();
        }
}

static int compare_ids(const void *left, const void *right)
{
    const _ITM_transactionId_t *a = left, *b = right;
    return (*a > *b) - (*a < *b);
}

static void transactions_have_distinct_ids(void)
{
    run_threads(THREADS, collect_ids);
    qsort(ids, LENGTH(ids), sizeof ids[0], compare_ids);
    for (size_t i = 0; i < LENGTH(ids); i++)
        CHECK(ids[i] != _ITM_noTransactionId && (i == 0 || ids[i] != ids[i - 1]));
}

TEST_CASES(CASE(versions), CASE(inside_and_outside), CASE(named_method_runs_with_one_thread),
           CASE(nested_ids_grow_and_return), CASE(transactions_have_distinct_ids));
