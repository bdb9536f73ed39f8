/* Calls through function pointers, for each of which the runtime must look up a clone. */
#include "worker/transaction.h"
#include "worker/workload.h"

enum {
    ITEMS = 4096,
    HANDLERS = 4,
    PALLET = 12,
};

static PADDED long stock_levels[ITEMS];

/* A handler returns by how much it changed the level. */
typedef long handler_function(long *level) SAFE;

static SAFE long receive_one(long *level)
{
    ++*level;
    return 1;
}

static SAFE long receive_pallet(long *level)
{
    *level += PALLET;
    return PALLET;
}

static SAFE long ship_one(long *level)
{
    --*level;
    return -1;
}

static SAFE long ship_half(long *level)
{
    long shipped = *level / 2;
    *level -= shipped;
    return -shipped;
}

static handler_function *const handlers[HANDLERS] = {receive_one, receive_pallet, ship_one,
                                                     ship_half};

DEFINE_TRANSACTION(dispatch, (handler_function * first, long *a, handler_function *second, long *b),
                   first(a) + second(b))

static INLINE void dispatch_step(struct thread *self, struct probe *probe)
{
    handler_function *first = handlers[random_below(self, HANDLERS)];
    handler_function *second = handlers[random_below(self, HANDLERS)];
    long a = random_below(self, ITEMS);
    long b = random_other(self, a, ITEMS);
    self->tally += TRANSACT(probe, dispatch, first, &stock_levels[a], second, &stock_levels[b]);
}
DEFINE_LOOP(dispatch_loop, dispatch_step)

static const char *check_levels(const struct outcome *outcome)
{
    long sum = 0;
    for (long i = 0; i < ITEMS; i++)
        sum += stock_levels[i];
    return sum == outcome->total.tally ? NULL : "the levels differ from the handlers' changes";
}

const struct workload indirect_workload = {.loops = {dispatch_loop}, .check = check_levels};
