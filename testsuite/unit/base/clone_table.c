/* Tests of base/clone_table.c. */
#include "unit.h"

#include "base/clone_table.h"

#include <pthread.h>
#include <stdatomic.h>

enum {
    MODULES = 80,
    PAIRS = 40
};

static char functions[MODULES][PAIRS], clones[MODULES][PAIRS];
static struct itm_clone_pair tables[MODULES][PAIRS];

static void add_module(size_t module)
{
    for (size_t i = 0; i < PAIRS; i++)
        tables[module][i] = (struct itm_clone_pair){&functions[module][i], &clones[module][i]};
    ck_assert(itm_add_clones(tables[module], PAIRS));
}

START_TEST(holds_exactly_the_loaded_modules)
{
    bool is_loaded[MODULES] = {false};
    seed_random(_i);
    for (int step = 0; step < 400; step++) {
        size_t module = random_below(MODULES);
        if (is_loaded[module])
            itm_remove_clones(tables[module]);
        else
            add_module(module);
        is_loaded[module] = !is_loaded[module];

        for (module = 0; module < MODULES; module++) {
            size_t i = random_below(PAIRS);
            void *expected = is_loaded[module] ? &clones[module][i] : NULL;
            if (itm_find_clone(&functions[module][i]) != expected)
                ck_abort_msg("wrong clone for module %zu at step %d", module, step);
        }
    }
}
END_TEST

START_TEST(the_earlier_clone_serves_until_it_is_removed)
{
    const struct itm_clone_pair first = {functions, clones[0]}, second = {functions, clones[1]};
    ck_assert(itm_add_clones(&first, 1) && itm_add_clones(&second, 1));
    ck_assert_ptr_eq(itm_find_clone(functions), clones[0]);
    itm_remove_clones(&first);
    ck_assert_ptr_eq(itm_find_clone(functions), clones[1]);
    itm_remove_clones(&second);
    ck_assert_ptr_null(itm_find_clone(functions));
    ck_assert_ptr_null(itm_find_clone(NULL));
}
END_TEST

static _Atomic bool is_done;

static void *count_misses(void *misses)
{
    for (size_t i = 0; !atomic_load_explicit(&is_done, memory_order_relaxed); i = (i + 1) % PAIRS)
        *(long *)misses += itm_find_clone(&functions[0][i]) != &clones[0][i];
    return NULL;
}

START_TEST(look_ups_never_miss_while_other_modules_come_and_go)
{
    long misses = 0;
    pthread_t reader;
    add_module(0);
    ck_assert_int_eq(pthread_create(&reader, NULL, count_misses, &misses), 0);
    for (int round = 0; round < 20; round++) {
        for (size_t module = 1; module < MODULES; module++)
            add_module(module);
        for (size_t module = 1; module < MODULES; module++)
            itm_remove_clones(tables[module]);
    }
    atomic_store_explicit(&is_done, true, memory_order_relaxed);
    pthread_join(reader, NULL);
    ck_assert_int_eq(misses, 0);
}
END_TEST

void add_clone_table_tests(TCase *tests)
{
    tcase_add_loop_test(tests, holds_exactly_the_loaded_modules, 0, 3);
    tcase_add_test(tests, the_earlier_clone_serves_until_it_is_removed);
    tcase_add_test(tests, look_ups_never_miss_while_other_modules_come_and_go);
}
