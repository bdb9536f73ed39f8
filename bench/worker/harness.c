#include "worker/harness.h"

#include "common/system.h"
#include "worker/transaction.h"

struct epoch current_epoch;

static int round_up(int value, int multiple)
{
    return (value + multiple - 1) / multiple * multiple;
}

static void plan_epochs(struct run *run)
{
    int duration_ms = run->job->duration_ms;
    run->phases = run->workload->loops[1] ? 2 : 1;
    run->window_ms = duration_ms < FAIRNESS_WINDOW_MS ? duration_ms : FAIRNESS_WINDOW_MS;
    int windows = round_up(duration_ms, run->window_ms * run->phases) / run->window_ms;
    run->first_probed_epoch = FIRST_WINDOW + windows;
    run->epochs = run->first_probed_epoch + run->phases;
    run->seconds = allocate_zeroed(run->epochs, sizeof *run->seconds);
}

static int epoch_length_ms(const struct run *run, int epoch)
{
    if (epoch < FIRST_WINDOW)
        return run->job->warmup_ms;
    if (epoch < run->first_probed_epoch)
        return run->window_ms;
    return round_up(run->job->duration_ms, 10) / 10;
}

static void *run_thread(void *argument)
{
    struct runner *runner = argument;
    struct run *run = runner->run;
    if (run->workload->set_up_thread)
        run->workload->set_up_thread(runner->state.index);
    introduce_thread();
    pthread_barrier_wait(&run->start);
    for (;;) {
        int epoch = atomic_load_explicit(&current_epoch.number, memory_order_relaxed);
        if (epoch == run->epochs)
            return NULL;
        struct thread before = runner->state;
        struct probe *probe = epoch >= run->first_probed_epoch ? &runner->probe : NULL;
        run->workload->loops[epoch % run->phases](&runner->state, probe, epoch);
        runner->counts[epoch].transactions += runner->state.transactions - before.transactions;
        runner->counts[epoch].scans += runner->state.scans - before.scans;
    }
}

static void start_thread(struct run *run, int index)
{
    struct runner *runner = &run->runners[index];
    runner->run = run;
    runner->state.index = index;
    runner->state.random = scramble(run->job->seed * MAX_THREADS + (uint64_t)index);
    runner->counts = allocate_zeroed(run->epochs, sizeof *runner->counts);
    runner->handle = start_thread_on(run->job->cpus[index], run_thread, runner);
}

static void keep_time(struct run *run)
{
    int64_t start = now_ns();
    for (int epoch = 0; epoch < run->epochs; epoch++) {
        sleep_until(start + (int64_t)epoch_length_ms(run, epoch) * NS_PER_MS);
        /* Publishes no data: the counts are read only after pthread_join. */
        atomic_store_explicit(&current_epoch.number, epoch + 1, memory_order_relaxed);
        int64_t end = now_ns();
        run->seconds[epoch] = (double)(end - start) / NS_PER_S;
        start = end;
    }
}

void run_workload(struct run *run, const struct workload *workload, const struct job *job)
{
    *run = (struct run){.job = job, .workload = workload};
    plan_epochs(run);
    if (workload->set_up)
        workload->set_up(job);

    run->runners = allocate_zeroed(job->threads, sizeof *run->runners);
    pthread_barrier_init(&run->start, NULL, (unsigned)job->threads + 1);
    for (int i = 0; i < job->threads; i++)
        start_thread(run, i);
    pthread_barrier_wait(&run->start);
    keep_time(run);
    for (int i = 0; i < job->threads; i++)
        pthread_join(run->runners[i].handle, NULL);
}
