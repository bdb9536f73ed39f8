#include "order.h"

#include "access.h"
#include "internals.h"
#include "settings.h"

static void take_place(const struct scope *scope, bool writes)
{
    struct actor *actor = scope->actor;
    if (!settings.ticket) {
        internals_place_before_end(actor);
        return;
    }
    uint64_t *ticket = &actor->world->ticket.value;
    actor->place = (struct place){.time = load_word(scope, ticket) + writes, .only_read = !writes};
    if (writes)
        store_word(scope, ticket, actor->place.time);
}

void order_before_commit(const struct scope *scope)
{
    take_place(scope, scope->actor->attempt.wrote);
}

void order_before_cancel(const struct scope *scope)
{
    take_place(scope, false);
}

void order_after_commit(struct actor *actor)
{
    if (!settings.ticket)
        internals_place_after_commit(actor);
}

int order_compare(const struct place *a, const struct place *b)
{
    if (a->epoch != b->epoch)
        return a->epoch < b->epoch ? -1 : 1;
    if (a->time != b->time)
        return a->time < b->time ? -1 : 1;
    return a->only_read - b->only_read;
}
