/* Tests of transaction/undo.c. */
/* The log is compared with a plain copy of memory for each level. */
#include "unit.h"

#include "abi/threads.h"
#include "transaction/undo.h"

enum {
    SIZE = 3000,
    DEEPEST = 5
};

static char memory[SIZE];
static char before_level[DEEPEST + 1][SIZE];

static void push_level(struct itm_tx *tx)
{
    *(struct itm_level *)itm_log_push(&tx->levels, sizeof(struct itm_level)) = (struct itm_level){
        .undo_mark = itm_log_used(&tx->undo), .undo_bytes_mark = itm_log_used(&tx->undo_bytes)};
}

/* Forgotten bytes keep the value that they have now, so they are not written again. */
static bool is_forgotten[SIZE];

static void write_randomly(struct itm_tx *tx, size_t at, size_t size)
{
    if (memchr(is_forgotten + at, true, size))
        return;
    itm_undo_save(tx, memory + at, size);
    fill_randomly(memory + at, size);
}

static void forget(struct itm_tx *tx, size_t at, size_t size)
{
    itm_undo_forget(tx, memory + at, size);
    memset(is_forgotten + at, true, size);
    for (int depth = 0; depth <= DEEPEST; depth++)
        memcpy(before_level[depth] + at, memory + at, size);
}

static void run_level(struct itm_tx *tx, int depth)
{
    memcpy(before_level[depth], memory, SIZE);
    push_level(tx);
    for (size_t steps = random_below(depth ? 50 : 1000); steps > 0; steps--) {
        size_t size = 1 + random_below(random_below(4) ? 9 : 300);
        size_t at = random_below(SIZE - size);
        size_t choice = random_below(200);
        if (choice < 6 && depth < DEEPEST)
            run_level(tx, depth + 1);
        else if (choice < 9)
            itm_undo_compact(tx);
        else if (choice == 9)
            forget(tx, at, size % 10);
        else
            write_randomly(tx, at, size);
    }
    if (!depth || random_below(2)) {
        itm_undo_roll_back(tx, itm_last_level(tx));
        ck_assert(memcmp(memory, before_level[depth], SIZE) == 0);
    }
    tx->levels.next -= sizeof(struct itm_level);
}

START_TEST(rollback_matches_the_model_through_compaction_and_forgetting)
{
    struct itm_tx *tx = itm_attach_thread();
    seed_random(_i);
    for (int transaction = 0; transaction < 10; transaction++) {
        memset(is_forgotten, false, SIZE);
        run_level(tx, 0);
    }
}
END_TEST

START_TEST(compaction_keeps_each_byte_of_a_growing_range_once)
{
    struct itm_tx *tx = itm_attach_thread();
    push_level(tx);
    for (size_t size = 100; size <= SIZE; size += 100)
        itm_undo_save(tx, memory, size);
    itm_undo_compact(tx);
    ck_assert_uint_eq(itm_log_used(&tx->undo_bytes), SIZE);
}
END_TEST

void add_undo_tests(TCase *tests)
{
    tcase_add_loop_test(tests, rollback_matches_the_model_through_compaction_and_forgetting, 0, 8);
    tcase_add_test(tests, compaction_keeps_each_byte_of_a_growing_range_once);
}
