/* A region is paused at a chosen point while another thread commits or takes the fallback lock. */
#include "in_hardware.h"

enum {
    WAITERS = 6,
    LATER_TRANSACTIONS = 10
};

/* Each has a cache line to itself, so that the only conflicts are the intended ones. */
static struct word {
    _Alignas(64) long value;
} left, right, rival_stage, regions_paused;

enum rival_stage {
    READY = 1,
    INVITED,
    DONE
};

static void (*rival_action)(void);

/* Returns whether the increment committed in hardware. */
static bool increment(struct word *word)
{
    bool was_hardware;
    __transaction_atomic
    {
        was_hardware = in_hardware();
        word->value++;
    }
    return was_hardware;
}

static void rival(void)
{
    static struct word warm_up;
    CHECK(increment(&warm_up));
    poke(&rival_stage.value, READY);
    await_count(&rival_stage.value, INVITED);
    rival_action();
    poke(&rival_stage.value, DONE);
}

static void let_rival_act(void)
{
    count_up(&regions_paused.value);
    poke(&rival_stage.value, INVITED);
    await_count(&rival_stage.value, DONE);
}

static void meet_rival(enum cpu_moment moment, void (*action)(void), void (*scenario)(void))
{
    rival_action = action;
    pthread_t thread = start_thread(rival);
    await_count(&rival_stage.value, READY);
    cpu_reset_counts();
    cpu_plan((struct cpu_event){.moment = moment, .meanwhile = let_rival_act}, 1);
    scenario();
    CHECK_EQ(regions_paused.value, 1);
    join_thread(thread);
}

static void increment_left(void)
{
    CHECK(increment(&left));
}

static void increment_right(void)
{
    CHECK(increment(&right));
}

/* This would fail if the library wrote a shared word in a region or on the way to one. */
static void regions_on_different_data_overlap(void)
{
    meet_rival(CPU_AT_END, increment_right, increment_left);
    CHECK(left.value == 1 && right.value == 1);
    CHECK_OUTCOMES(CPU_BEGUN, 2);
    CHECK_OUTCOMES(CPU_COMMITTED, 2);
}

static void conflicting_region_runs_again_in_hardware(void)
{
    meet_rival(CPU_AT_END, increment_left, increment_left);
    CHECK_EQ(left.value, 2);
    CHECK_OUTCOMES(CPU_CONFLICT, 1);
    CHECK_OUTCOMES(CPU_COMMITTED, 2);
}

static long regions_ended(void)
{
    return cpu_count(CPU_COMMITTED) + cpu_count(CPU_CONFLICT) + cpu_count(CPU_LOCK_BUSY);
}

/* Holds the lock, with `left` and `right` unequal, until the paused region has met its fate. */
static void update_both_behind_the_lock(void)
{
    __transaction_relaxed
    {
        unsafe_call();
        count_up(&left.value);
        poke(&rival_stage.value, DONE);
        while (!regions_ended())
            sleep_us(50);
        count_up(&right.value);
    }
}

/* Touches no data before the pause, so only the lock's own line can give the rival away. */
static void read_both(void)
{
    long difference;
    __transaction_atomic
    {
        in_hardware();
        difference = left.value - right.value;
    }
    CHECK_EQ(difference, 0);
}

static void region_that_finds_the_lock_taken_aborts_itself(void)
{
    meet_rival(CPU_AT_START, update_both_behind_the_lock, read_both);
    CHECK(cpu_count(CPU_LOCK_BUSY) > 0);
}

static void taking_the_lock_aborts_a_running_region(void)
{
    meet_rival(CPU_AT_XTEST, update_both_behind_the_lock, read_both);
    CHECK_OUTCOMES(CPU_CONFLICT, 1);
}

static void hold_lock_or_wait(long index)
{
    static long is_held, arrived, got_through;
    static struct word own[WAITERS + 1];
    if (index == WAITERS) {
        __transaction_relaxed
        {
            unsafe_call();
            poke(&is_held, 1);
            await_count(&arrived, WAITERS);
            sleep_ms(20);
            CHECK_OUTCOMES(CPU_BEGUN, 0);
        }
    } else {
        await_count(&is_held, 1);
        count_up(&arrived);
        increment(&own[index]);
    }
    count_up(&got_through);
    await_count(&got_through, WAITERS + 1);
    for (int i = 0; i < LATER_TRANSACTIONS; i++)
        CHECK(increment(&own[index]));
}

/* Nobody wastes a region on a lock that is held, and nobody stays on the lock afterwards. */
static void no_convoy_follows_a_long_fallback(void)
{
    cpu_reset_counts();
    run_threads(WAITERS + 1, hold_lock_or_wait);
}

TEST_CASES(CASE(regions_on_different_data_overlap), CASE(conflicting_region_runs_again_in_hardware),
           CASE(region_that_finds_the_lock_taken_aborts_itself),
           CASE(taking_the_lock_aborts_a_running_region), CASE(no_convoy_follows_a_long_fallback));
