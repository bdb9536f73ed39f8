/* Two threads that meet in a fixed order. */
#include "subject.h"

#include <itm-alt/retry.h>
#include <itm-alt/tools.h>

#include <stdatomic.h>

enum {
    CONFLICTS = 3,
    HOLD_MICROSECONDS = 200000
};

_Alignas(64) long contended[32];
_Alignas(64) long result;
static atomic_uint invitations;

SITE void rival(void)
{
    __transaction_atomic
    {
        contended[17]++;
    }
}

static void *answer_invitations(void *unused)
{
    for (unsigned answered = 0;; answered++) {
        while (atomic_load_explicit(&invitations, memory_order_acquire) == answered)
            usleep(100);
        rival();
    }
    return unused;
}

/* The rival's commit is counted before it waits for this transaction to end. */
ITM_PURE static void let_rival_commit(void)
{
    uint64_t commits = totals().commits;
    atomic_fetch_add_explicit(&invitations, 1, memory_order_release);
    while (totals().commits == commits)
        usleep(100);
}

SITE void victim(void)
{
    __transaction_atomic
    {
        long seen = contended[17];
        if (itm_attempt() == 1)
            let_rival_commit();
        result += seen;
    }
}

static void conflict(void)
{
    start_thread(answer_invitations);
    for (int i = 0; i < CONFLICTS; i++)
        victim();
    REQUIRE(totals().conflicts == CONFLICTS && totals().wasted_ns > 0);
}

/* Holds the global lock until the rival has had ample time to queue for it. */
SITE void holder(void)
{
    __transaction_relaxed
    {
        atomic_fetch_add_explicit(&invitations, 1, memory_order_release);
        usleep(HOLD_MICROSECONDS);
    }
}

static void queue(void)
{
    start_thread(answer_invitations);
    holder();
    while (totals().commits < 2)
        usleep(100);
    REQUIRE(totals().waiting_ns > 0 && totals().irrevocable == 1);
}

SITE void sleeper(void)
{
    __transaction_atomic
    {
        if (!contended[17])
            itm_retry();
    }
}

static void *wake_sleeper(void *unused)
{
    while (!totals().retries)
        usleep(100);
    rival();
    return unused;
}

static void retry(void)
{
    pthread_t waker = start_thread(wake_sleeper);
    sleeper();
    pthread_join(waker, NULL);
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario all[] = {
        {"conflict", conflict}, {"queue", queue}, {"retry", retry}, {0}};
    return run_scenario(all, argv);
}
