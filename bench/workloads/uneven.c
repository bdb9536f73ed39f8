/*
 * Each thread walks through a table of its own, and computes on every cell that it visits. Most
 * transactions visit a few cells, and now and then one visits sixty times as many. The threads
 * tally the visits.
 */
#include "common/compute.h"
#include "worker/transaction.h"
#include "worker/workload.h"

enum {
    CELL_BITS = 9,
    CELLS = 1 << CELL_BITS,
    VISIT_NS = 100,
    SHORT_WALK = 4,
    LONG_WALK = 60 * SHORT_WALK,
    LONG_ONE_IN = 32,
};

struct cell {
    uint64_t state;
    long visits;
};

static struct table {
    PADDED struct cell *cells;
} tables[MAX_THREADS];

static long visit_steps;

static void set_pace(const struct job *job)
{
    visit_steps = job->steps_per_us * VISIT_NS / 1000 + 1;
}

static void fill_table(long index)
{
    struct cell *cells = tables[index].cells = allocate(CELLS * sizeof *cells);
    for (unsigned i = 0; i < CELLS; i++)
        cells[i] = (struct cell){.state = i};
}

static inline SAFE long walk(struct cell *cells, long first, long length, long steps)
{
    struct cell *cell = &cells[first];
    for (long i = 0; i < length; i++) {
        uint64_t state = compute(cell->state, steps);
        cell->state = state;
        cell->visits++;
        cell = &cells[state >> (64 - CELL_BITS)];
    }
    return length;
}
DEFINE_TRANSACTION(walk, (struct cell * cells, long first, long length, long steps),
                   walk(cells, first, length, steps))

static INLINE void walk_step(struct thread *self, struct probe *probe)
{
    long first = random_below(self, CELLS);
    long length = random_below(self, LONG_ONE_IN) == 0 ? LONG_WALK : SHORT_WALK;
    self->tally += TRANSACT(probe, walk, tables[self->index].cells, first, length, visit_steps);
}
DEFINE_LOOP(walk_loop, walk_step)

static const char *check_tables(const struct outcome *outcome)
{
    for (int thread = 0; thread < outcome->thread_count; thread++) {
        const struct cell *cells = tables[thread].cells;
        long visits = 0;
        for (unsigned i = 0; i < CELLS; i++) {
            if (cells[i].state != predict_compute(i, cells[i].visits * visit_steps))
                return "a cell differs from what its visits computed";
            visits += cells[i].visits;
        }
        if (visits != outcome->threads[thread].tally)
            return "a table differs from its thread's walks";
    }
    return NULL;
}

const struct workload uneven_workload = {
    .set_up = set_pace, .set_up_thread = fill_table, .loops = {walk_loop}, .check = check_tables};
