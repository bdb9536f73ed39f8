#include "steps.h"

#include "delay.h"

static const struct {
    step *take;
    bool writes;
} steps[] = {
    {read_value, false},  {read_value, false},     {read_range, false},
    {check_pair, false},  {check_pair, false},     {check_slate, false},
    {check_block, false}, {check_desk, false},     {write_value, true},
    {write_value, true},  {write_range, true},     {move_range, true},
    {fill_range, true},   {transfer, true},        {write_logged_local, true},
    {refill_slate, true}, {refill_block, true},    {replace_block, true},
    {refill_desk, true},  {nest, false},           {nest, false},
    {nest, false},        {cancel, false},         {cancel, false},
    {call, false},        {go_irrevocable, false}, {request_restart, false},
    {add_action, false},
};

void take_steps(const struct scope *scope)
{
    struct actor *actor = scope->actor;
    size_t wanted = 1 + choose(scope, actor->profile->most_steps);
    while (wanted && actor->attempt.steps_left) {
        actor->attempt.steps_left--;
        size_t kind = choose(scope, COUNT_OF(steps));
        if (!(actor->profile->steps >> kind & 1) || (steps[kind].writes && scope->is_read_only))
            continue;
        steps[kind].take(scope);
        delay_sometimes();
        wanted--;
    }
}
