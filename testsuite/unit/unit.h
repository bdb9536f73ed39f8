/* Each file tests the module that it is named after. */
#ifndef UNIT_H
#define UNIT_H

#include <check.h>
#include <stdint.h>

void add_auto_policy_tests(TCase *tests);
void add_backoff_tests(TCase *tests);
void add_clone_table_tests(TCase *tests);
void add_log_tests(TCase *tests);
void add_options_tests(TCase *tests);
void add_redo_log_tests(TCase *tests);
void add_rtm_policy_tests(TCase *tests);
void add_stripe_tests(TCase *tests);
void add_turns_tests(TCase *tests);
void add_undo_tests(TCase *tests);

/* Property tests take their seed from Check's loop index, which a failure prints. */
void seed_random(int seed);
size_t random_below(size_t limit);
void fill_randomly(void *start, size_t size);

#endif
