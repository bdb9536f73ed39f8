/* The steps that random transactions are made of. */
#ifndef TORTURE_STEPS_H
#define TORTURE_STEPS_H

#include "levels.h"

/* steps.c: takes a few steps at random. */
step take_steps;

/* steps_bytes.c: any size and alignment, in shared memory and on the stack. */
step read_value, write_value, read_range, write_range, move_range, fill_range, write_logged_local;
step sweep_bulk;

/* steps_invariants.c: data whose shape even a doomed attempt must find intact. */
step check_pair, transfer, check_slate, refill_slate, check_block, refill_block, replace_block;
step check_desk, refill_desk;
void require_uniform(const struct scope *scope, const uint8_t *bytes, size_t size,
                     const char *name);

/* steps_control.c */
step nest, cancel, call, go_irrevocable, request_restart, add_action;
enum level_kind choose_level_kind(const struct scope *scope);
/* Runs the body with one more frame of locals, and then observes them. */
void with_new_frame(const struct scope *parent, step *body);
/* User actions report to the actor that the thread has named here. */
extern _Thread_local struct actor *acting;

/* steps_extensions.c: the last is a whole transaction. */
step add_to_counter, add_to_pair, add_to_arena, disturb_counter, peek_at_counter, or_else, retry;
step take_baton;

/* privatization.c: the first two are whole transactions, the last comes after one. */
step claim_desk, detach_block, use_private_data;

#endif
