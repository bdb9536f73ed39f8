#include "worker/sample.h"

#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "common/system.h"
#include "worker/metrics.h"

/* Retry changes every transaction in a process, so the workloads that sleep have their own worker.
 */
#if defined(WITH_RETRY)
#define FOR_EACH_WORKLOAD_HERE FOR_EACH_SLEEPING_WORKLOAD
#elif defined(WITH_CXX)
#define FOR_EACH_WORKLOAD_HERE FOR_EACH_LIBRARY_WORKLOAD
#elif defined(BASELINE_NOSYNC) || defined(SIMULATED)
#define FOR_EACH_WORKLOAD_HERE FOR_EACH_TIMED_WORKLOAD
#elif defined(BASELINE_MUTEX)
#define FOR_EACH_WORKLOAD_HERE(X) FOR_EACH_TIMED_WORKLOAD(X) FOR_EACH_WAITING_WORKLOAD(X)
#else
#define FOR_EACH_WORKLOAD_HERE(X) FOR_EACH_TIMED_WORKLOAD(X) FOR_EACH_CONTENDING_WORKLOAD(X)
#endif

#define WORKLOAD_ADDRESS(id, name, description) [WORKLOAD_##id] = &id##_workload,
static const struct workload *const workloads[WORKLOAD_COUNT] = {
    FOR_EACH_WORKLOAD_HERE(WORKLOAD_ADDRESS)};

struct exchange *map_exchange(void)
{
    struct stat file;
    void *mapping = MAP_FAILED;
    if (fstat(EXCHANGE_FD, &file) == 0 && file.st_size == sizeof(struct exchange))
        mapping =
            mmap(NULL, (size_t)file.st_size, PROT_READ | PROT_WRITE, MAP_SHARED, EXCHANGE_FD, 0);
    if (mapping == MAP_FAILED)
        die("this helper must be started by the itm-bench that it was built with");
    return mapping;
}

static const char *check_invariant(const struct run *run)
{
    int count = run->job->threads;
    struct thread *threads = allocate_zeroed(count, sizeof *threads);
    struct outcome outcome = {.threads = threads, .thread_count = count};
    for (int i = 0; i < count; i++) {
        threads[i] = run->runners[i].state;
        outcome.total.transactions += threads[i].transactions;
        outcome.total.tally += threads[i].tally;
        outcome.total.wrong_results += threads[i].wrong_results;
    }
    const char *problem = outcome.total.wrong_results ? "a transaction returned a wrong result"
                                                      : run->workload->check(&outcome);
    free(threads);
    return problem;
}

static struct totals totals_of(const struct run *run)
{
    struct totals totals = {0};
    for (int i = 0; i < run->job->threads; i++)
        totals.transactions += run->runners[i].state.transactions;
    for (int epoch = 0; epoch < run->epochs; epoch++)
        totals.seconds += run->seconds[epoch];
    return totals;
}

struct totals take_sample(struct exchange *exchange)
{
    const struct workload *workload = workloads[exchange->job.workload];
    struct report *report = &exchange->report;
    for (int i = 0; i < METRIC_COUNT; i++)
        report->metrics[i] = NAN;

    struct totals totals = {0};
    const char *problem = NULL;
    if (!workload) {
        report->lacks_workload = true;
    } else if (workload->run) {
        problem = workload->run(&exchange->job, report->metrics);
    } else {
        static struct run run;
        run_workload(&run, workload, &exchange->job);
        compute_metrics(&run, report->metrics);
        problem = check_invariant(&run);
        totals = totals_of(&run);
    }
    if (problem)
        snprintf(report->broken_invariant, sizeof report->broken_invariant, "%s", problem);
    report->finished = true;
    return totals;
}
