/* A worker takes one sample: one workload on one runtime with one number of threads. */
#include <dlfcn.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "common/system.h"
#include "worker/metrics.h"
#include "worker/transaction.h"

/* Retry changes every transaction in a process, so the workloads that sleep have their own worker.
 */
#if defined(WITH_RETRY)
#define FOR_EACH_WORKLOAD_HERE FOR_EACH_SLEEPING_WORKLOAD
#elif defined(BASELINE_MUTEX)
#define FOR_EACH_WORKLOAD_HERE FOR_EACH_WORKLOAD
#elif defined(BASELINE_NOSYNC)
#define FOR_EACH_WORKLOAD_HERE FOR_EACH_TIMED_WORKLOAD
#else
#define FOR_EACH_WORKLOAD_HERE(X) FOR_EACH_TIMED_WORKLOAD(X) FOR_EACH_CONTENDING_WORKLOAD(X)
#endif

#define WORKLOAD_ADDRESS(id, name, description) [WORKLOAD_##id] = &id##_workload,
static const struct workload *const workloads[WORKLOAD_COUNT] = {
    FOR_EACH_WORKLOAD_HERE(WORKLOAD_ADDRESS)};

static struct exchange *map_exchange(void)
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

#if TRANSACTIONAL
/* In a position-independent executable, this is the address that the calls are bound to. */
static void identify_runtime(struct report *report)
{
    Dl_info object;
    if (!dladdr((void *)_ITM_beginTransaction, &object) ||
        !realpath(object.dli_fname, report->runtime_path))
        die("cannot tell which object serves _ITM_beginTransaction");

    /* A runtime that lacks the version query must not be credited with stock's answer. */
    Dl_info version_object;
    if (dladdr((void *)_ITM_libraryVersion, &version_object) &&
        version_object.dli_fbase == object.dli_fbase)
        snprintf(report->runtime_version, sizeof report->runtime_version, "%s",
                 _ITM_libraryVersion());
}
#endif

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

static const char *take_sample(const struct workload *workload, const struct job *job,
                               double metrics[METRIC_COUNT])
{
    if (workload->run)
        return workload->run(job, metrics);
    static struct run run;
    run_workload(&run, workload, job);
    compute_metrics(&run, metrics);
    return check_invariant(&run);
}

int main(void)
{
    struct exchange *exchange = map_exchange();
    struct report *report = &exchange->report;
#if TRANSACTIONAL
    identify_runtime(report);
#endif

    const struct workload *workload = workloads[exchange->job.workload];
    for (int i = 0; i < METRIC_COUNT; i++)
        report->metrics[i] = NAN;
    report->lacks_workload = !workload;
    const char *problem = workload ? take_sample(workload, &exchange->job, report->metrics) : NULL;
    if (problem)
        snprintf(report->broken_invariant, sizeof report->broken_invariant, "%s", problem);
    report->finished = true;
    return 0;
}
