/* What sleeping threads cost transfers that have nothing to do with them. */
#include "waiting/pool.h"
#include "worker/transaction.h"

#if TRANSACTIONAL
#include <itm-alt/retry.h>
#endif

enum {
    ACCOUNTS = 65536,
    WATCHED_WORDS = 65536,
    BATCH = 100,
};

static PADDED long balances[ACCOUNTS];
static PADDED long watched[WATCHED_WORDS];
static struct team tellers;

DEFINE_ATOMIC_FUNCTION(transfer, (long from, long to), balances[from]--, ++balances[to])

static void keep_transferring(struct member *self)
{
    while (!should_stop(self)) {
        for (int i = 0; i < BATCH; i++) {
            long from = random_below(&self->state, ACCOUNTS);
            long to = random_other(&self->state, from, ACCOUNTS);
            transfer(from, to);
            self->state.tally += to - from;
        }
        add_progress(self, BATCH);
    }
}

static double transfer_rate(const struct job *job)
{
    struct reading start = read_team(&tellers);
    sleep_ms(job->duration_ms);
    struct reading change = change_since(&tellers, start);
    return change.progress / change.seconds;
}

/* Times the transfers before the sleepers exist, and again while they sleep. */
static const char *measure_sleepers(const struct job *job, double metrics[METRIC_COUNT], int busy,
                                    const struct team *(*start_sleepers)(const struct job *))
{
    start_team(&tellers, busy, keep_transferring);
    sleep_ms(job->warmup_ms);
    double undisturbed = transfer_rate(job);

    const struct team *sleepers = start_sleepers(job);
    sleep_ms(job->warmup_ms);
    struct reading start = read_team(sleepers);
    metrics[THROUGHPUT] = transfer_rate(job);
    struct reading change = change_since(sleepers, start);
    metrics[RATE_KEPT] = metrics[THROUGHPUT] / undisturbed;
    metrics[SLEEPER_CPU] = change.team_cpu_ns / 1e9 / change.seconds;

    long weighted = stop_team(&tellers).tally;
    for (long i = 0; i < ACCOUNTS; i++)
        weighted -= i * balances[i];
    if (weighted != 0)
        return "balances differ from the committed transfers";
    return change.progress == 0 ? NULL : "a sleeper went on without cause";
}

static void do_nothing(struct member *self, long item)
{
    (void)self;
    (void)item;
}

static const struct team *start_idle_pool(const struct job *job)
{
    return start_pool(job->threads, do_nothing);
}

static const char *run_idle_sleepers(const struct job *job, double metrics[METRIC_COUNT])
{
    const char *problem = measure_sleepers(job, metrics, 1, start_idle_pool);
    for (long item = 1; item <= job->threads; item++)
        submit(item);
    const char *pool_problem = stop_pool();
    return problem ? problem : pool_problem;
}

const struct workload idle_sleepers_workload = {.run = run_idle_sleepers};

#if TRANSACTIONAL
#define AWAIT_CHANGE() itm_retry()
#define ANNOUNCE_CHANGE() (void)0
#else
static pthread_cond_t changed = PTHREAD_COND_INITIALIZER;
#define AWAIT_CHANGE() pthread_cond_wait(&changed, &global_mutex)
#define ANNOUNCE_CHANGE() pthread_cond_signal(&changed)
#endif

static inline SAFE long first_word_set(void)
{
    for (;;) {
        for (long i = 0; i < WATCHED_WORDS; i++)
            if (watched[i])
                return i;
        AWAIT_CHANGE();
    }
}
DEFINE_ATOMIC_FUNCTION(await_word, (void), (void)0, first_word_set())
DEFINE_ATOMIC_FUNCTION(set_word, (long index), ANNOUNCE_CHANGE(), watched[index] = 1)

static struct team watcher;

static void watch(struct member *self)
{
    self->state.tally = await_word();
    add_progress(self, 1);
}

static const struct team *start_watcher(const struct job *job)
{
    (void)job;
    start_team(&watcher, 1, watch);
    return &watcher;
}

static const char *run_big_sleeper(const struct job *job, double metrics[METRIC_COUNT])
{
    const char *problem = measure_sleepers(job, metrics, job->threads, start_watcher);
    set_word(WATCHED_WORDS - 1);
    return stop_team(&watcher).tally == WATCHED_WORDS - 1 ? problem
                                                          : "the sleeper saw a wrong word";
}

const struct workload big_sleeper_workload = {.run = run_big_sleeper};
