/* Tests of base/log.c. */
#include "unit.h"

#include "abi/threads.h"

struct triple {
    uint64_t values[3];
};

START_TEST(keeps_its_entries_as_it_grows_and_then_goes_home)
{
    enum {
        COUNT = 300000
    };
    uint64_t home[16];
    struct itm_log log;
    itm_log_init(&log, home, sizeof home, sizeof(struct triple));
    ck_assert_uint_eq(itm_log_room(&log), 5 * sizeof(struct triple));

    for (uint64_t i = 0; i < COUNT; i++) {
        if (itm_log_is_full(&log))
            ck_assert(itm_log_grow(&log, sizeof(struct triple)));
        *(struct triple *)itm_log_push(&log, sizeof(struct triple)) = (struct triple){{i, 0, ~i}};
    }
    uint64_t intact = 0;
    const struct triple *entry;
    ITM_FOR_EACH_ENTRY (entry, &log)
        intact += entry->values[0] == intact && entry->values[2] == ~intact;
    ck_assert_uint_eq(intact, COUNT);

    itm_log_go_home(&log);
    ck_assert(itm_log_is_empty(&log));
    ck_assert_ptr_eq(itm_log_at(&log, 0), home);
}
END_TEST

START_TEST(a_failed_growth_changes_nothing)
{
    char home[8] = "kept";
    struct itm_log log;
    itm_log_init(&log, home, sizeof home, 1);
    itm_log_push(&log, 5);
    ck_assert(!itm_log_grow(&log, (size_t)1 << 60));
    ck_assert_uint_eq(itm_log_used(&log), 5);
    ck_assert_str_eq(itm_log_at(&log, 0), "kept");
}
END_TEST

START_TEST(the_homes_fit_in_a_descriptor_of_under_64_kib)
{
    struct itm_tx *tx = itm_attach_thread();
    ck_assert_uint_le(tx->log_count, ITM_COUNT_OF(tx->logs));
    for (size_t i = 0; i < tx->log_count; i++) {
        ck_assert(tx->logs[i]->base >= (char *)tx + ITM_LOG_HOMES);
        ck_assert(tx->logs[i]->end <= (char *)tx + ITM_MARKS_PART);
        ck_assert_uint_eq((uintptr_t)tx->logs[i]->base % 8, 0);
    }
    ck_assert_uint_lt(ITM_DESCRIPTOR_SIZE, 64 << 10);
}
END_TEST

void add_log_tests(TCase *tests)
{
    tcase_add_test(tests, keeps_its_entries_as_it_grows_and_then_goes_home);
    tcase_add_test(tests, a_failed_growth_changes_nothing);
    tcase_add_test(tests, the_homes_fit_in_a_descriptor_of_under_64_kib);
}
