#include "unit.h"

#include "abi/startup.h"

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
    const struct itm_log *logs[] = {&tx->levels,       &tx->undo,         &tx->undo_bytes,
                                    &tx->reads,        &tx->locks,        &tx->actions,
                                    &tx->redo.entries, &tx->redo.buckets, &tx->redo.history};
    for (size_t i = 0; i < ITM_COUNT_OF(logs); i++) {
        ck_assert(logs[i]->base >= (char *)(tx + 1));
        ck_assert(logs[i]->end <= (char *)tx + itm_descriptor_size);
        ck_assert_uint_eq((uintptr_t)logs[i]->base % 8, 0);
    }
    ck_assert_uint_lt(itm_descriptor_size, 64 << 10);
}
END_TEST

void add_log_tests(TCase *tests)
{
    tcase_add_test(tests, keeps_its_entries_as_it_grows_and_then_goes_home);
    tcase_add_test(tests, a_failed_growth_changes_nothing);
    tcase_add_test(tests, the_homes_fit_in_a_descriptor_of_under_64_kib);
}
