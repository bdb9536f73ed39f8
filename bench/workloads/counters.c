/* The smallest and the longest updates, and workloads that alternate with other work. */
#include "common/compute.h"
#include "worker/transaction.h"
#include "worker/workload.h"

enum {
    LONG_WRITES = 8,
    LONG_COMPUTATION_US = 2,
    BURST = 100,
    PAUSE_US = 10,
};

static struct counter {
    PADDED long value;
} shared_counter, private_counters[MAX_THREADS];

static struct simulation {
    PADDED uint64_t words[LONG_WRITES];
} simulations[MAX_THREADS];

static long long_steps, pause_steps;

DEFINE_TRANSACTION(increment, (struct counter * counter), (counter->value++, 0))

static INLINE void private_step(struct thread *self, struct probe *probe)
{
    TRANSACT(probe, increment, &private_counters[self->index]);
}
DEFINE_LOOP(private_loop, private_step)

static const char *check_private(const struct outcome *outcome)
{
    for (int i = 0; i < outcome->thread_count; i++)
        if (private_counters[i].value != outcome->threads[i].transactions)
            return "a counter differs from its thread's commits";
    return NULL;
}

const struct workload private_counter_workload = {.loops = {private_loop}, .check = check_private};

static INLINE void shared_step(struct thread *self, struct probe *probe)
{
    (void)self;
    TRANSACT(probe, increment, &shared_counter);
}
DEFINE_LOOP(shared_loop, shared_step)

/* The tally counts the long transactions, and every other one is an increment. */
static const char *check_shared(const struct outcome *outcome)
{
    if (shared_counter.value != outcome->total.transactions - outcome->total.tally)
        return "the counter differs from the commits";
    return NULL;
}

const struct workload shared_counter_workload = {.loops = {shared_loop}, .check = check_shared};

static void set_up_bursts(const struct job *job)
{
    pause_steps = PAUSE_US * job->steps_per_us;
}

static INLINE void burst_step(struct thread *self, struct probe *probe)
{
    if (self->transactions % BURST == 0)
        self->random = compute(self->random, pause_steps / 2 + random_below(self, pause_steps));
    shared_step(self, probe);
}
DEFINE_LOOP(burst_loop, burst_step)

const struct workload bursts_workload = {
    .set_up = set_up_bursts, .loops = {burst_loop}, .check = check_shared};

static void set_up_long(const struct job *job)
{
    long_steps = LONG_COMPUTATION_US * job->steps_per_us;
    for (int i = 0; i < job->threads; i++)
        for (unsigned word = 0; word < LONG_WRITES; word++)
            simulations[i].words[word] = word;
}

static inline SAFE long advance(struct simulation *simulation, long steps)
{
    uint64_t state = compute(simulation->words[0], steps);
    for (unsigned word = 0; word < LONG_WRITES; word++)
        simulation->words[word] = state + word;
    return 1;
}
DEFINE_TRANSACTION(advance, (struct simulation * simulation, long steps),
                   advance(simulation, steps))

static INLINE void long_step(struct thread *self, struct probe *probe)
{
    self->tally += TRANSACT(probe, advance, &simulations[self->index], long_steps);
}
DEFINE_LOOP(long_loop, long_step)

static const char *check_long(const struct outcome *outcome)
{
    for (int i = 0; i < outcome->thread_count; i++) {
        uint64_t expected = predict_compute(0, outcome->threads[i].tally * long_steps);
        for (unsigned word = 0; word < LONG_WRITES; word++)
            if (simulations[i].words[word] != expected + word)
                return "a thread's state differs from what its commits computed";
    }
    return NULL;
}

const struct workload long_independent_workload = {
    .set_up = set_up_long, .loops = {long_loop}, .check = check_long};

static const char *check_phases(const struct outcome *outcome)
{
    const char *problem = check_shared(outcome);
    return problem ? problem : check_long(outcome);
}

const struct workload phases_workload = {
    .set_up = set_up_long, .loops = {long_loop, shared_loop}, .check = check_phases};
