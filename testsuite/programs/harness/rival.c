/* Provokes a real conflict at a chosen point of a transaction. */
#include "harness.h"

#include <itm-alt/tools.h>

enum {
    MAX_ROUNDS = 50,
    PATIENCE_MS = 500,
    TOKEN_PATIENCE_MS = 2
};

/* Padded, so that it shares a lock stripe with nothing that the scenario writes. */
static struct {
    _Alignas(256) long value;
    long adds;
} contested, bait;
static long invitations;

/* Under 2pl nothing goes stale, and only a deadlock restarts a transaction. So the rival takes the
 * bait and then waits for the scenario's read. The scenario, which waits later, gives way. */
static void rival(void)
{
    await_count(&invitations, 1);
    __transaction_atomic
    {
        if (method_is("2pl"))
            bait.value++;
        contested.value++;
    }
}

/* Waits for the rival's write, and not for its commit to return, which waits for us. Under a
 * single lock the write cannot come before we finish. */
ITM_PURE OPAQUE static void let_rival_write(long seen)
{
    if (count_up(&invitations) > 1)
        return;
    long patience = method_has_parallel_writers() ? PATIENCE_MS : TOKEN_PATIENCE_MS;
    if (await_count_for(method_is("2pl") ? &bait.value : &contested.value, seen + 1, patience))
        sleep_ms(1);
}

ITM_SAFE NOINLINE static long read_contested(void)
{
    return contested.value;
}

ITM_SAFE void invite_conflict(void)
{
    let_rival_write(read_contested());
    if (method_is("2pl"))
        itm_add(&bait.adds, 1); /* which takes its lock only in the commit */
}

ITM_SAFE void run_into_rival(void)
{
    if (method_is("2pl"))
        CHECK(bait.value >= 0);
}

ITM_SAFE void force_restart(void)
{
    long before = read_contested();
    let_rival_write(before);
    run_into_rival();
    CHECK_EQ(read_contested(), before);
}

static bool round_restarts(void (*scenario)(void))
{
    poke(&invitations, 0);
    pthread_t thread = start_thread(rival);
    scenario();
    CHECK(peek(&invitations) > 0);
    join_thread(thread);
    return peek(&invitations) > 1;
}

void run_with_restart(void (*scenario)(void))
{
    for (int round = 1; !round_restarts(scenario) && method_has_parallel_writers(); round++)
        CHECK_BELOW(round, MAX_ROUNDS);
}
