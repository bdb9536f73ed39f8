/* Threads that wait for their turn while others increment one counter as fast as they can. */
#include <errno.h>
#include <math.h>
#include <string.h>
#include <sys/resource.h>
#include <unistd.h>

#include "common/system.h"
#include "waiting/team.h"
#include "worker/metrics.h"
#include "worker/transaction.h"

enum {
    BATCH = 100,
    PAUSE_MS = 1,
    LOWEST_PRIORITY = 19,
};

static struct {
    PADDED long value;
} counter;
static atomic_bool warmed_up;

DEFINE_ATOMIC_FUNCTION(increment, (void), (void)0, ++counter.value)

static void keep_busy(struct member *self)
{
    for (int64_t start = now_ns(), end; !should_stop(self); start = end) {
        for (int i = 0; i < BATCH; i++)
            increment();
        add_progress(self, BATCH);
        end = now_ns();
        if (end - start > self->worst_stall_ns &&
            atomic_load_explicit(&warmed_up, memory_order_relaxed))
            self->worst_stall_ns = end - start;
    }
}

static void visit(struct member *self)
{
    while (!should_stop(self)) {
        sleep_ms(PAUSE_MS);
        probe_start(&self->probe);
        increment();
        /* Asked afterwards, so that a wait which spans the whole sample counts. */
        if (atomic_load_explicit(&warmed_up, memory_order_relaxed))
            probe_stop(&self->probe, 0);
        add_progress(self, 1);
    }
}

static void visit_humbly(struct member *self)
{
    if (setpriority(PRIO_PROCESS, (id_t)gettid(), LOWEST_PRIORITY) != 0)
        die("cannot lower a thread's priority: %s", strerror(errno));
    visit(self);
}

static void only_compute(struct member *self)
{
    while (!should_stop(self))
        continue;
}

static const char *contend(const struct job *job, double metrics[METRIC_COUNT],
                           void (*visitor_role)(struct member *))
{
    static struct team visitor, busy;
    start_team(&visitor, 1, visitor_role);
    start_team(&busy, job->threads, keep_busy);
    sleep_ms(job->warmup_ms);
    atomic_store_explicit(&warmed_up, true, memory_order_relaxed);
    struct reading start = read_team(&busy);
    sleep_ms(job->duration_ms);
    struct reading change = change_since(&busy, start);
    long commits = stop_team(&busy).transactions;
    commits += stop_team(&visitor).transactions;

    metrics[THROUGHPUT] = change.progress / change.seconds;
    compute_latencies(&visitor.members[0].probe, metrics);
    for (int i = 0; i < busy.size; i++)
        metrics[WORST_STALL] = fmax(metrics[WORST_STALL], (double)busy.members[i].worst_stall_ns);
    return counter.value == commits ? NULL : "the counter differs from the commits";
}

static const char *run_occasional(const struct job *job, double metrics[METRIC_COUNT])
{
    return contend(job, metrics, visit);
}

const struct workload occasional_workload = {.run = run_occasional};

static const char *run_niced(const struct job *job, double metrics[METRIC_COUNT])
{
    static struct team computers;
    start_team(&computers, job->hardware_threads, only_compute);
    const char *problem = contend(job, metrics, visit_humbly);
    stop_team(&computers);
    return problem;
}

const struct workload niced_workload = {.run = run_niced};
