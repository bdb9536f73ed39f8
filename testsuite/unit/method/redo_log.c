/* Tests of method/redo_log.c. */
/* The log is compared with a plain copy of memory for each level. */
#include "unit.h"

#include "abi/threads.h"
#include "method/redo_log.h"

enum {
    SIZE = 40000,
    DEEPEST = 6
};

static char memory[SIZE];
static char expected[DEEPEST + 1][SIZE];

static void take_random_step(struct itm_tx *tx, char *view)
{
    char bytes[200];
    size_t size = 1 + random_below(random_below(4) ? 9 : sizeof bytes);
    size_t at = random_below(random_below(2) ? 500 : SIZE - size);
    switch (random_below(8)) {
    case 0:
        itm_redo_forget(tx, memory + at, size);
        memcpy(view + at, memory + at, size);
        break;
    case 1:
    case 2:
    case 3:
        memcpy(bytes, memory + at, size);
        itm_redo_overlay(tx, bytes, memory + at, size);
        if (memcmp(bytes, view + at, size) != 0)
            ck_abort_msg("wrong bytes in the %zu at %zu", size, at);
        break;
    default:
        fill_randomly(view + at, size);
        itm_redo_write(tx, memory + at, view + at, size);
    }
}

static void run_level(struct itm_tx *tx, int depth)
{
    for (size_t steps = random_below(depth ? 40 : 1500); steps > 0; steps--) {
        if (depth == DEEPEST || random_below(25)) {
            take_random_step(tx, expected[depth]);
            continue;
        }
        struct itm_level level;
        memcpy(expected[depth + 1], expected[depth], SIZE);
        itm_redo_begin_level(tx, &level);
        run_level(tx, depth + 1);
        if (random_below(2)) {
            itm_redo_cancel_level(tx, &level);
        } else {
            itm_redo_commit_level(tx, &level);
            memcpy(expected[depth], expected[depth + 1], SIZE);
        }
    }
}

/* Several transactions in a row, so that the index starts with stale buckets. */
START_TEST(reads_and_write_back_match_the_model)
{
    struct itm_tx *tx = itm_attach_thread();
    seed_random(_i);
    fill_randomly(memory, SIZE);
    for (int transaction = 0; transaction < 10; transaction++) {
        memcpy(expected[0], memory, SIZE);
        run_level(tx, 0);
        const struct itm_redo_entry *entry;
        ITM_FOR_EACH_ENTRY (entry, &itm_sets(tx)->redo.entries)
            itm_copy_masked(itm_stripe_start(entry->stripe), entry->bytes, entry->written);
        ck_assert(memcmp(memory, expected[0], SIZE) == 0);
        itm_redo_clear(tx);
        if (random_below(2))
            itm_shrink_logs(tx);
    }
}
END_TEST

START_TEST(nested_rewrites_of_one_word_keep_one_old_version)
{
    struct itm_tx *tx = itm_attach_thread();
    struct itm_level parent, child;
    itm_redo_write(tx, memory, "a", 1);
    itm_redo_begin_level(tx, &parent);
    for (int i = 0; i < 1000; i++) {
        itm_redo_begin_level(tx, &child);
        itm_redo_write(tx, memory, "b", 1);
        itm_redo_commit_level(tx, &child);
    }
    ck_assert_uint_eq(itm_log_used(&itm_sets(tx)->redo.entries), sizeof(struct itm_redo_entry));
    ck_assert_uint_eq(itm_log_used(&itm_sets(tx)->redo.history), sizeof(struct itm_redo_version));
}
END_TEST

void add_redo_log_tests(TCase *tests)
{
    tcase_add_loop_test(tests, reads_and_write_back_match_the_model, 0, 8);
    tcase_add_test(tests, nested_rewrites_of_one_word_keep_one_old_version);
}
