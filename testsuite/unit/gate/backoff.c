/* Tests of gate/backoff.c. */
#include "unit.h"

#include "gate/backoff.h"

static uint64_t time_of(enum itm_backoff_policy policy, uint32_t conflicts)
{
    return itm_backoff_time(policy, conflicts, 0);
}

START_TEST(each_policy_has_its_shape)
{
    uint64_t step = time_of(ITM_BACKOFF_CONSTANT, 1);
    ck_assert_uint_gt(step, 0);
    for (uint32_t conflicts = 1; conflicts <= 5; conflicts++) {
        ck_assert_uint_eq(time_of(ITM_BACKOFF_NONE, conflicts), 0);
        ck_assert_uint_eq(time_of(ITM_BACKOFF_CONSTANT, conflicts), step);
        ck_assert_uint_eq(time_of(ITM_BACKOFF_LINEAR, conflicts), step * conflicts);
        ck_assert_uint_eq(time_of(ITM_BACKOFF_EXPONENTIAL, conflicts), step << (conflicts - 1));
    }
}
END_TEST

START_TEST(growth_stops_below_a_millisecond)
{
    for (enum itm_backoff_policy policy = 0; policy < ITM_BACKOFF_NONE; policy++) {
        ck_assert_uint_eq(time_of(policy, UINT32_MAX), time_of(policy, 1000));
        ck_assert_uint_lt(itm_backoff_time(policy, UINT32_MAX, UINT32_MAX), 1000000);
    }
}
END_TEST

START_TEST(jitter_spreads_around_the_exponential_time)
{
    uint64_t middle = time_of(ITM_BACKOFF_EXPONENTIAL, 4);
    int below = 0;
    seed_random(1);
    for (int i = 0; i < 1000; i++) {
        uint64_t time = itm_backoff_time(ITM_BACKOFF_JITTER, 4, random_below(UINT32_MAX));
        ck_assert(time >= middle / 2 && time < middle * 3 / 2);
        below += time < middle;
    }
    ck_assert(below > 400 && below < 600);
}
END_TEST

void add_backoff_tests(TCase *tests)
{
    tcase_add_test(tests, each_policy_has_its_shape);
    tcase_add_test(tests, growth_stops_below_a_millisecond);
    tcase_add_test(tests, jitter_spreads_around_the_exponential_time);
}
