/* Tests of method/auto_policy.c, against a simulated program in simulated time. */
#include "unit.h"

#include "base/wait.h"
#include "method/auto_policy.h"

enum {
    CANDIDATES = 3,
    SWITCH_TIME = 10000
};

struct simulation {
    struct itm_auto_policy policy;
    uint64_t time;
    double count;
    double restarts;
    double restart_rates[CANDIDATES];
    double warm_up[CANDIDATES]; /* the running time over which a candidate gets from half its rate
                                   to all */
    double time_in[CANDIDATES];
    int noise_percent;
    bool is_contended;
    /* Since the start of the latest run. */
    int takeovers;
    int switches;
};

static struct simulation start(int noise_percent)
{
    return (struct simulation){.policy.candidates = CANDIDATES,
                               .time = 1000 * ITM_MILLISECOND,
                               .noise_percent = noise_percent,
                               .is_contended = true};
}

/* Rates are in transactions per microsecond. Returns the rate achieved. */
static double run(struct simulation *sim, const double rates[CANDIDATES], uint64_t milliseconds)
{
    uint64_t first = sim->time;
    double first_count = sim->count;
    sim->takeovers = sim->switches = 0;
    while (sim->time < first + milliseconds * ITM_MILLISECOND) {
        struct itm_auto_policy before = sim->policy;
        struct itm_auto_reading now = {
            sim->time, {(uint64_t)sim->count, (uint64_t)sim->restarts, sim->is_contended ? 2 : 1}};
        uint64_t next = itm_auto_step(&sim->policy, now, sim->is_contended);
        uint64_t length = next > sim->time ? next - sim->time : ITM_MICROSECOND;
        double speed = 1 - (double)random_below((size_t)sim->noise_percent + 1) / 100;
        unsigned running = sim->policy.running;
        if (sim->time_in[running] < sim->warm_up[running])
            speed *= (1 + sim->time_in[running] / sim->warm_up[running]) / 2;
        double done = rates[running] * speed * (double)length / ITM_MICROSECOND;
        sim->count += done;
        sim->restarts += done * sim->restart_rates[running];
        sim->time_in[running] += (double)length;
        sim->time += length;
        sim->takeovers += sim->policy.incumbent != before.incumbent;
        if (sim->policy.running != before.running) {
            sim->switches++;
            sim->time += SWITCH_TIME;
        }
    }
    return (sim->count - first_count) * ITM_MICROSECOND / (double)(sim->time - first);
}

START_TEST(finds_the_best_and_spends_under_three_percent_exploring)
{
    seed_random(_i);
    /* From 2 ns to 1 ms a transaction, with rivals that are close or hopeless. */
    const double scales[] = {500, 1, 0.001};
    double best = scales[_i % 3];
    double rates[CANDIDATES];
    for (int i = 0; i < CANDIDATES; i++)
        rates[i] = best * (double)(1 + random_below(80)) / 100;
    unsigned winner = (unsigned)random_below(CANDIDATES);
    rates[winner] = best;

    struct simulation sim = start(0);
    run(&sim, rates, 10000);
    ck_assert_uint_eq(sim.policy.incumbent, winner);
    ck_assert_double_ge(run(&sim, rates, 60000), 0.97 * best);
    ck_assert_int_eq(sim.takeovers, 0);
}
END_TEST

START_TEST(is_within_five_percent_of_the_best_in_a_short_run)
{
    seed_random(_i);
    const double programs[][CANDIDATES] = {{200, 60, 20},    {12, 8, 9},       {5, 7, 1},
                                           {0.5, 0.95, 0.4}, {0.3, 0.5, 0.45}, {0.02, 0.01, 0.04}};
    const double *rates = programs[_i];
    double best = rates[0] > rates[1] ? rates[0] : rates[1];
    best = best > rates[2] ? best : rates[2];
    struct simulation sim = start(0);
    ck_assert_double_ge(run(&sim, rates, 300), 0.95 * best);
}
END_TEST

START_TEST(waits_for_a_large_working_set_to_warm)
{
    const double rates[] = {0.3, 0.5, 0.2};
    struct simulation sim = start(0);
    sim.warm_up[1] = 40.0 * ITM_MILLISECOND;
    run(&sim, rates, 60);
    ck_assert_uint_eq(sim.policy.incumbent, 1);
}
END_TEST

START_TEST(stops_trying_what_cannot_win_and_sooner_if_it_conflicts)
{
    const double rates[] = {1, 0.5, 0.5};
    struct simulation sim = start(0);
    sim.restart_rates[2] = 1;
    run(&sim, rates, 1000);
    ck_assert_double_lt(sim.time_in[2], sim.time_in[1] / 2);
    run(&sim, rates, 10000);
    run(&sim, rates, 10000);
    ck_assert_int_le(sim.switches, 2 * 2 * 6);
}
END_TEST

START_TEST(follows_a_change_of_phase)
{
    seed_random(_i);
    const double tiny[] = {200, 10, 20};
    const double independent[] = {0.5, 0.9, 0.4};
    /* The incumbent's own rate does not show this change, so it takes until the next trial. */
    const double read_only[] = {0.5, 0.9, 1.5};
    const double *phases[] = {tiny, independent, read_only};

    struct simulation sim = start(5);
    for (unsigned phase = 0; phase < 9; phase++) {
        run(&sim, phases[phase % 3], phase % 3 == 2 ? 2100 : 30);
        ck_assert_uint_eq(sim.policy.incumbent, phase % 3);
        run(&sim, phases[phase % 3], 50 + random_below(100));
    }
}
END_TEST

START_TEST(a_restless_program_keeps_no_method_from_its_trial)
{
    const double phases[][CANDIDATES] = {{0.01, 0.002, 0.01}, {0.02, 0.004, 0.02}};
    struct simulation sim = start(0);
    for (unsigned phase = 0; phase < 1000; phase++)
        run(&sim, phases[phase % 2], 10);
    ck_assert_double_gt(sim.time_in[2], 0);
}
END_TEST

START_TEST(does_not_flap_between_equals)
{
    seed_random(_i);
    const double rates[] = {10, 10.2, 9.9};
    struct simulation sim = start(10);
    run(&sim, rates, 20000);
    ck_assert_int_le(sim.takeovers, 2);
}
END_TEST

START_TEST(leaves_an_uncontended_lock_alone)
{
    const double rates[] = {100, 20, 30};
    struct simulation sim = start(0);
    sim.is_contended = false;
    run(&sim, rates, 1000);
    ck_assert_int_eq(sim.switches, 0);
}
END_TEST

START_TEST(returns_to_the_lock_when_one_thread_is_left)
{
    const double shared[] = {0.5, 0.9, 0.4};
    const double alone[] = {0.6, 0.5, 0.5};
    struct simulation sim = start(0);
    run(&sim, shared, 100);
    ck_assert_uint_eq(sim.policy.incumbent, 1);
    sim.is_contended = false;
    run(&sim, alone, 50);
    ck_assert_uint_eq(sim.policy.incumbent, ITM_AUTO_LOCK);
}
END_TEST

void add_auto_policy_tests(TCase *tests)
{
    tcase_add_loop_test(tests, finds_the_best_and_spends_under_three_percent_exploring, 0, 12);
    tcase_add_loop_test(tests, is_within_five_percent_of_the_best_in_a_short_run, 0, 6);
    tcase_add_test(tests, waits_for_a_large_working_set_to_warm);
    tcase_add_test(tests, stops_trying_what_cannot_win_and_sooner_if_it_conflicts);
    tcase_add_loop_test(tests, follows_a_change_of_phase, 0, 8);
    tcase_add_test(tests, a_restless_program_keeps_no_method_from_its_trial);
    tcase_add_loop_test(tests, does_not_flap_between_equals, 0, 4);
    tcase_add_test(tests, leaves_an_uncontended_lock_alone);
    tcase_add_test(tests, returns_to_the_lock_when_one_thread_is_left);
}
