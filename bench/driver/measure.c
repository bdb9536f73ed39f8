#include "driver/measure.h"

#include <math.h>
#include <stddef.h>
#include <stdio.h>
#include <string.h>
#include <unistd.h>

#include "common/compute.h"
#include "common/system.h"
#include "driver/paths.h"

/* No sample is planned to last longer. */
static int planned_ms(const struct job *job)
{
    int duration = job->duration_ms;
    if (workload_groups[job->workload] == WAITING)
        return 2 * (job->warmup_ms + duration);
    /* Windows are rounded up for each phase, then probed. */
    int window = duration < FAIRNESS_WINDOW_MS ? duration : FAIRNESS_WINDOW_MS;
    return job->warmup_ms + duration + MAX_PHASES * (window + duration / 10 + 1);
}

static void log_sample(const struct cell *cell, const struct job *job,
                       const struct child_result *result)
{
    fprintf(stderr, "%s on %s, CPUs", workload_names[cell->workload], cell->runtime->name);
    for (int i = 0; i < job->threads; i++) {
        if (job->cpus[i] == ANY_CPU)
            fputs(" any", stderr);
        else
            fprintf(stderr, " %d", job->cpus[i]);
    }
    fprintf(stderr, ": %s, %.0f tx/s\n%s", status_names[cell->verdict.status],
            result->report.metrics[THROUGHPUT], result->output);
}

/* NULL if there is none. Those for libitm-alt cannot even be loaded on another runtime. */
static const char *other_worker(const struct cell *cell, const struct report *first_try)
{
    if (workload_groups[cell->workload] != LIBRARY)
        return ran_on_alt(first_try) ? worker_path("retry") : NULL;
    if (!HAVE_CXX_WORKERS)
        return NULL;
    return cell->runtime->kind == RUNTIME_ALT     ? worker_path("cxx")
           : cell->runtime->kind == RUNTIME_MUTEX ? worker_path("cxx-mutex")
                                                  : NULL;
}

static void take_sample(struct results *results, struct cell *cell)
{
    const struct options *options = results->options;
    bool waits = workload_groups[cell->workload] == WAITING;
    struct job job = {.workload = cell->workload,
                      .threads = cell->threads,
                      .hardware_threads = results->machine->hardware_threads,
                      .warmup_ms = options->warmup_ms,
                      .duration_ms = waits ? options->waiting_duration_ms : options->duration_ms,
                      .steps_per_us = results->steps_per_us,
                      .simulation = options->simulation,
                      .seed = (uint64_t)cell->rounds + 1};
    place_threads(results->machine, waits ? PLACE_NONE : options->placement, job.threads, job.cpus);

    struct child_result result;
    int limit_ms = planned_ms(&job) + options->timeout_ms;
    run_child(cell->runtime->worker, cell->runtime, &job, limit_ms, &result);
    const char *other = result.report.lacks_workload ? other_worker(cell, &result.report) : NULL;
    if (other)
        run_child(other, cell->runtime, &job, limit_ms, &result);
    cell->verdict = judge_sample(cell->runtime, &result);
    result.report.metrics[PEAK_KIB] = is_simulated(options) ? NAN : (double)result.peak_kib;
    if (result.report.notes[0])
        cell->notes = format_string("%s", result.report.notes);
    memcpy(cell->samples[cell->rounds++], result.report.metrics, sizeof *cell->samples);

    ptrdiff_t runtime = cell->runtime - options->runtimes.items;
    if (!results->loaded[runtime].path && result.report.runtime_path[0]) {
        results->loaded[runtime].path = format_string("%s", result.report.runtime_path);
        results->loaded[runtime].version = format_string("%s", result.report.runtime_version);
    }
    if (options->verbose)
        log_sample(cell, &job, &result);
}

/* A terminal gets one line that is redrawn, and anything else a line for each tenth. */
static void show_progress(int done, int total, int64_t start_ns, bool redraw)
{
    if (!redraw && done * 10L / total == (done - 1) * 10L / total)
        return;
    double elapsed = (double)(now_ns() - start_ns) / NS_PER_S;
    fprintf(stderr, "%s: %3ld%% done, about %.0f s left%s", program_name, done * 100L / total,
            elapsed * (total - done) / done, redraw ? "\033[K\r" : "\n");
    if (redraw && done == total)
        fputs("\033[K", stderr);
}

/*
 * The runtimes and thread counts take turns on each workload, so that the samples of a pair see the
 * same machine, and the order rotates from round to round, so that no runtime always goes first.
 */
void measure(struct results *results)
{
    const struct options *options = results->options;
    int runtimes = options->runtimes.count;
    int counts = options->threads.count;
    bool redraw = isatty(STDERR_FILENO) && !options->verbose;
    results->steps_per_us =
        is_simulated(options) ? SIMULATED_STEPS_PER_US : calibrate_steps_per_us();

    int64_t start_ns = now_ns();
    int done = 0;
    for (int round = 0; round < options->rounds; round++) {
        for (int i = 0; i < results->cell_count; i++) {
            struct cell *cell = cell_at(results, i / runtimes % counts, i / runtimes / counts,
                                        (i + round) % runtimes);
            if (cell->verdict.status == STATUS_OK)
                take_sample(results, cell);
            if (!options->quiet)
                show_progress(++done, options->rounds * results->cell_count, start_ns, redraw);
        }
    }
}
