/* Tests of method/rtm_policy.c. */
#include "unit.h"

#include "arch/entry.h"
#include "method/rtm_policy.h"

#define EXPLICIT(code) (ITM_HTM_EXPLICIT | (code) << ITM_HTM_CODE_SHIFT)

/* The first row whose bits are all in the status decides. */
static const struct rule {
    uint32_t bits;
    enum itm_rtm_abort cause;
    enum itm_rtm_step step;
} rules[] = {
    {EXPLICIT(ITM_HTM_CODE_LOCK_BUSY), ITM_RTM_LOCK_BUSY, ITM_RTM_WAIT_FOR_LOCK},
    {ITM_HTM_EXPLICIT, ITM_RTM_NEEDS_SOFTWARE, ITM_RTM_FALL_BACK},
    {ITM_HTM_CAPACITY, ITM_RTM_CAPACITY, ITM_RTM_FALL_BACK},
    {ITM_HTM_CONFLICT | ITM_HTM_DEBUG, ITM_RTM_CONFLICT, ITM_RTM_FALL_BACK},
    {ITM_HTM_CONFLICT | ITM_HTM_MAY_SUCCEED, ITM_RTM_CONFLICT, ITM_RTM_BACK_OFF},
    {ITM_HTM_CONFLICT, ITM_RTM_CONFLICT, ITM_RTM_FALL_BACK},
    {ITM_HTM_DEBUG, ITM_RTM_OTHER, ITM_RTM_FALL_BACK},
    {ITM_HTM_MAY_SUCCEED, ITM_RTM_OTHER, ITM_RTM_BACK_OFF},
    {0, ITM_RTM_OTHER, ITM_RTM_FALL_BACK},
};

START_TEST(every_status_gets_its_cause_and_step)
{
    bool lock_is_held = _i;
    for (uint32_t code = 0; code < 256; code++) {
        for (uint32_t flags = 0; flags < 64; flags++) {
            uint32_t status = code << ITM_HTM_CODE_SHIFT | flags;
            const struct rule *rule = rules;
            while ((status & rule->bits) != rule->bits)
                rule++;
            if (lock_is_held && rule->cause == ITM_RTM_CONFLICT)
                rule = rules;
            struct itm_rtm_decision decision =
                itm_rtm_decide(status, lock_is_held, (struct itm_rtm_budget){0});
            if (decision.cause != rule->cause || decision.step != rule->step)
                ck_abort_msg("status %#x: cause %d, step %d", status, decision.cause,
                             decision.step);
        }
    }
}
END_TEST

static int retries_granted(uint32_t status, struct itm_rtm_budget *spent)
{
    for (int retries = 0;; retries++) {
        struct itm_rtm_decision decision = itm_rtm_decide(status, false, *spent);
        if (decision.step == ITM_RTM_FALL_BACK)
            return retries;
        *spent = decision.spent;
    }
}

START_TEST(lock_waits_and_conflicts_have_separate_budgets)
{
    const uint32_t statuses[] = {EXPLICIT(ITM_HTM_CODE_LOCK_BUSY),
                                 ITM_HTM_CONFLICT | ITM_HTM_MAY_SUCCEED};
    const int budgets[] = {ITM_RTM_LOCK_WAITS, ITM_RTM_RETRIES};
    struct itm_rtm_budget spent = {0};
    ck_assert_int_eq(retries_granted(statuses[_i], &spent), budgets[_i]);
    ck_assert_int_eq(retries_granted(statuses[!_i], &spent), budgets[!_i]);
}
END_TEST

START_TEST(repeated_failure_skips_the_hardware_for_a_growing_but_bounded_while)
{
    const uint32_t expected[] = {0, 0, 0, 2, 4, 8, 16};
    for (uint32_t failures = 0; failures < 7; failures++)
        ck_assert_uint_eq(itm_rtm_transactions_to_skip(failures), expected[failures]);
    ck_assert_uint_eq(itm_rtm_transactions_to_skip(UINT32_MAX), 1024);
}
END_TEST

void add_rtm_policy_tests(TCase *tests)
{
    tcase_add_loop_test(tests, every_status_gets_its_cause_and_step, 0, 2);
    tcase_add_loop_test(tests, lock_waits_and_conflicts_have_separate_budgets, 0, 2);
    tcase_add_test(tests, repeated_failure_skips_the_hardware_for_a_growing_but_bounded_while);
}
