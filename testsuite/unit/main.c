/* Runs every unit test, and supplies their random numbers. */
#include "unit.h"

#include <stdlib.h>

static uint64_t random_state;

void seed_random(int seed)
{
    random_state = (uint64_t)seed * 0x9e3779b97f4a7c15 + 1;
}

size_t random_below(size_t limit)
{
    random_state = random_state * 6364136223846793005 + 1442695040888963407;
    return (random_state >> 33) % limit;
}

void fill_randomly(void *start, size_t size)
{
    for (size_t i = 0; i < size; i++)
        ((unsigned char *)start)[i] = (unsigned char)random_below(256);
}

static const struct {
    const char *name;
    void (*add_tests)(TCase *);
} modules[] = {
    {"auto_policy", add_auto_policy_tests},
    {"backoff", add_backoff_tests},
    {"clone_table", add_clone_table_tests},
    {"log", add_log_tests},
    {"options", add_options_tests},
    {"redo_log", add_redo_log_tests},
    {"rtm_policy", add_rtm_policy_tests},
    {"stripe", add_stripe_tests},
    {"turns", add_turns_tests},
    {"undo", add_undo_tests},
};

int main(void)
{
    Suite *suite = suite_create("libitm-alt");
    for (size_t i = 0; i < sizeof modules / sizeof *modules; i++) {
        TCase *tests = tcase_create(modules[i].name);
        tcase_set_timeout(tests, 60);
        modules[i].add_tests(tests);
        suite_add_tcase(suite, tests);
    }
    SRunner *runner = srunner_create(suite);
    srunner_run_all(runner, CK_ENV);
    int failures = srunner_ntests_failed(runner);
    srunner_free(runner);
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
