/* `auto` on a CPU with RTM. Each case runs until it has seen enough, or until the hang guard. */
#include "in_hardware.h"

enum {
    THREADS = 4,
    ENOUGH_ALTERNATIONS = 4,
    LINGER_US = 200,
    LONG_SOFTWARE_RUN = 300
};

enum place {
    BEHIND_LOCK,
    SOFTWARE,
    HARDWARE
};

static struct worker {
    _Alignas(256) long transactions;
    long overlaps;
    enum place place;
} workers[THREADS];

static _Alignas(256) long speculating;
static _Alignas(256) long alternations, last_place, done;

/* These transactions cannot cancel, so behind the lock they are irrevocable. */
ITM_PURE OPAQUE static enum place find_place(void)
{
    if (_ITM_inTransaction() != inRetryableTransaction)
        return BEHIND_LOCK;
    return in_hardware() ? HARDWARE : SOFTWARE;
}

/* Has no barrier, so no restart can leave the count raised. */
ITM_PURE OPAQUE static void linger(enum place place)
{
    __atomic_fetch_add(&speculating, place == SOFTWARE, __ATOMIC_SEQ_CST);
    sleep_us(LINGER_US);
    __atomic_fetch_sub(&speculating, place == SOFTWARE, __ATOMIC_SEQ_CST);
}

/* Lingering is a system call: it aborts a region, and pays only where transactions overlap. */
static enum place transact(struct worker *worker, bool lingers_in_hardware)
{
    __transaction_atomic
    {
        enum place place = find_place();
        if (place == HARDWARE)
            worker->overlaps += peek(&speculating);
        if (place != HARDWARE || lingers_in_hardware)
            linger(place);
        worker->place = place;
        worker->transactions++;
    }
    CHECK_EQ(worker->overlaps, 0);
    return worker->place;
}

static void alternate(long index)
{
    long transactions = 0;
    for (; peek(&alternations) < ENOUGH_ALTERNATIONS; transactions++) {
        long place = transact(&workers[index], false);
        if (place != BEHIND_LOCK &&
            __atomic_exchange_n(&last_place, place, __ATOMIC_RELAXED) != place)
            count_up(&alternations);
        /* Out of step, so that others are inside when one of them changes the method. */
        sleep_us(index * LINGER_US / THREADS);
    }
    CHECK_EQ(workers[index].transactions, transactions);
}

static void hardware_is_tried_and_never_overlaps_software(void)
{
    run_threads(THREADS, alternate);
}

static void abort_until_software_takes_over(long index)
{
    for (long run = 0; !peek(&done);) {
        bool has_aborted = cpu_count(CPU_SYSTEM_CALL) > 0;
        run = transact(&workers[index], true) == SOFTWARE && has_aborted ? run + 1 : 0;
        if (run == LONG_SOFTWARE_RUN)
            poke(&done, 1);
    }
}

static void hardware_that_keeps_aborting_gives_way(void)
{
    run_threads(THREADS, abort_until_software_takes_over);
    CHECK_OUTCOMES(CPU_COMMITTED, 0);
}

TEST_CASES(CASE(hardware_is_tried_and_never_overlaps_software),
           CASE(hardware_that_keeps_aborting_gives_way));
