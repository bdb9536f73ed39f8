/* A worker takes one sample: one workload on one runtime with one number of threads. */
#include <dlfcn.h>
#include <stdio.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <sys/stat.h>

#include "common/system.h"
#include "worker/metrics.h"
#include "worker/transaction.h"

#define WORKLOAD_ADDRESS(id, name, description) &id##_workload,
static const struct workload *const workloads[] = {FOR_EACH_WORKLOAD(WORKLOAD_ADDRESS)};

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

int main(void)
{
    struct exchange *exchange = map_exchange();
    struct report *report = &exchange->report;
#if TRANSACTIONAL
    identify_runtime(report);
#endif

    static struct run run;
    run_workload(&run, workloads[exchange->job.workload], &exchange->job);
    compute_metrics(&run, report->metrics);
    const char *problem = check_invariant(&run);
    if (problem)
        snprintf(report->broken_invariant, sizeof report->broken_invariant, "%s", problem);
    report->finished = true;
    return 0;
}
