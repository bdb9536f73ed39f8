/* Whole records: large ones that are swapped, and small ones that are seldom shared. */
#include "worker/transaction.h"
#include "worker/workload.h"

enum {
    RECORDS = 256,
    RECORD_WORDS = 1024 / sizeof(long),
    METER_WORDS = 8,
    SHARED_ONE_IN = 10,
};

static PADDED struct record {
    long words[RECORD_WORDS];
} records[RECORDS];

static void fill_records(const struct job *job)
{
    (void)job;
    for (long i = 0; i < RECORDS; i++)
        for (long word = 0; word < RECORD_WORDS; word++)
            records[i].words[word] = i + word * RECORDS;
}

static inline SAFE long swap(struct record *a, struct record *b)
{
    struct record saved = *a;
    *a = *b;
    *b = saved;
    return 0;
}
DEFINE_TRANSACTION(swap, (struct record * a, struct record *b), swap(a, b))

static INLINE void swap_step(struct thread *self, struct probe *probe)
{
    long first = random_below(self, RECORDS);
    long second = random_other(self, first, RECORDS);
    TRANSACT(probe, swap, &records[first], &records[second]);
}
DEFINE_LOOP(swap_loop, swap_step)

static const char *check_records(const struct outcome *outcome)
{
    (void)outcome;
    bool seen[RECORDS] = {false};
    for (long i = 0; i < RECORDS; i++) {
        long identity = records[i].words[0];
        if (identity < 0 || identity >= RECORDS || seen[identity])
            return "a record was lost or duplicated";
        seen[identity] = true;
        for (long word = 0; word < RECORD_WORDS; word++)
            if (records[i].words[word] != identity + word * RECORDS)
                return "a record is torn";
    }
    return NULL;
}

const struct workload swap_workload = {
    .set_up = fill_records, .loops = {swap_loop}, .check = check_records};

static struct meter {
    PADDED long readings[METER_WORDS];
} shared_meter, private_meters[MAX_THREADS];

static inline SAFE long tick(struct meter *meter)
{
    for (int word = 0; word < METER_WORDS; word++)
        meter->readings[word]++;
    return 0;
}
DEFINE_TRANSACTION(tick, (struct meter * meter), tick(meter))

static INLINE void meter_step(struct thread *self, struct probe *probe)
{
    bool shared = random_below(self, SHARED_ONE_IN) == 0;
    self->tally += shared;
    TRANSACT(probe, tick, shared ? &shared_meter : &private_meters[self->index]);
}
DEFINE_LOOP(meter_loop, meter_step)

static bool meter_reads(const struct meter *meter, long expected)
{
    for (int word = 0; word < METER_WORDS; word++)
        if (meter->readings[word] != expected)
            return false;
    return true;
}

static const char *check_meters(const struct outcome *outcome)
{
    bool right = meter_reads(&shared_meter, outcome->total.tally);
    for (int i = 0; i < outcome->thread_count; i++) {
        const struct thread *thread = &outcome->threads[i];
        right &= meter_reads(&private_meters[i], thread->transactions - thread->tally);
    }
    return right ? NULL : "a record differs from the updates made to it";
}

const struct workload low_contention_workload = {.loops = {meter_loop}, .check = check_meters};
