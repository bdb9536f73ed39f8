#include "steps.h"

#include "delay.h"

/* A step that is listed twice is taken twice as often. */
static step *const reading_steps[] = {
    read_value,      read_value,  read_range,  check_pair,
    check_pair,      check_slate, check_block, check_desk,
    peek_at_counter, nest,        nest,        nest,
    cancel,          cancel,      call,        go_irrevocable,
    request_restart, add_action,  or_else,     retry,
};

static step *const writing_steps[] = {
    write_value,        write_value,    write_range,  move_range,   fill_range,
    write_logged_local, transfer,       refill_slate, refill_block, replace_block,
    refill_desk,        add_to_counter, add_to_pair,  add_to_arena, disturb_counter,
};

/* NULL if the round's profile leaves the step out. */
static step *choose_step(const struct scope *scope)
{
    const size_t readers = COUNT_OF(reading_steps);
    size_t kind = choose(scope, readers + (scope->is_read_only ? 0 : COUNT_OF(writing_steps)));
    if (!(scope->actor->profile->steps >> kind & 1))
        return NULL;
    return kind < readers ? reading_steps[kind] : writing_steps[kind - readers];
}

void take_steps(const struct scope *scope)
{
    struct actor *actor = scope->actor;
    size_t wanted = 1 + choose(scope, actor->profile->most_steps);
    while (wanted && actor->attempt.steps_left) {
        actor->attempt.steps_left--;
        step *take = choose_step(scope);
        if (take) {
            take(scope);
            delay_sometimes();
            wanted--;
        }
    }
}
