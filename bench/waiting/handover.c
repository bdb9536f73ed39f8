/* What it costs to hand items to a pool of workers: one now and then, or as many as they take. */
#include "common/compute.h"
#include "common/system.h"
#include "waiting/pool.h"
#include "worker/metrics.h"

enum {
    PAUSE_MS = 2,
    WORK_US = 1,
    BATCH = 64,
};

static long work_steps;

/* Calls feed, which returns how many items it submitted, until the time is up. */
static long feed_for(int ms, long (*feed)(void))
{
    long items = 0;
    int64_t deadline = now_ns() + (int64_t)ms * NS_PER_MS;
    do
        items += feed();
    while (now_ns() < deadline);
    return items;
}

/* Returns the items served in a second. */
static double measure_pool(const struct team *pool, const struct job *job, long (*feed)(void),
                           double metrics[METRIC_COUNT])
{
    struct reading start = read_team(pool);
    double items = (double)feed_for(job->duration_ms, feed);
    struct reading change = change_since(pool, start);
    metrics[SWITCHES_PER_ITEM] = change.process_switches / items;
    metrics[CPU_PER_ITEM] = change.process_cpu_ns / items;
    return change.progress / change.seconds;
}

static long feed_the_time(void)
{
    submit(now_ns());
    sleep_ms(PAUSE_MS);
    return 1;
}

static void note_delay(struct member *self, long submitted_ns)
{
    self->probe.started_ns = submitted_ns;
    probe_stop(&self->probe, 0);
}

static const char *run_one_push(const struct job *job, double metrics[METRIC_COUNT])
{
    const struct team *pool = start_pool(job->threads, note_delay);
    sleep_ms(job->warmup_ms);
    measure_pool(pool, job, feed_the_time, metrics);
    const char *problem = stop_pool();
    struct probe delays = {0};
    for (int i = 0; i < pool->size; i++)
        probe_merge(&delays, &pool->members[i].probe);
    compute_latencies(&delays, metrics);
    return problem;
}

const struct workload one_push_workload = {.run = run_one_push};

static long feed_a_batch(void)
{
    static struct {
        PADDED long value;
    } serial;
    for (int i = 0; i < BATCH; i++)
        submit(++serial.value);
    return BATCH;
}

static void compute_on(struct member *self, long item)
{
    self->state.random = compute((uint64_t)item, work_steps);
}

static const char *run_pool(const struct job *job, double metrics[METRIC_COUNT])
{
    work_steps = WORK_US * job->steps_per_us;
    const struct team *pool = start_pool(job->threads, compute_on);
    feed_for(job->warmup_ms, feed_a_batch);
    metrics[THROUGHPUT] = measure_pool(pool, job, feed_a_batch, metrics);
    return stop_pool();
}

const struct workload pool_workload = {.run = run_pool};
