/* Data that a transaction makes private, that its thread then uses directly, and that a later
 * transaction publishes again. */
#include "access.h"
#include "delay.h"
#include "failure.h"
#include "settings.h"
#include "steps.h"

#include <stdlib.h>
#include <string.h>

/* A free desk may go to another lane, which learns of it in a transaction that only reads. */
void claim_desk(const struct scope *scope)
{
    struct actor *actor = scope->actor;
    struct desk *desk = &actor->world->desks[choose(scope, DESKS)];
    uint64_t owner = load_word(scope, &desk->owner.value);
    observe(scope, owner);
    if (owner == NOBODY) {
        owner = choose(scope, 8) ? actor->lane : 1 + choose(scope, settings.threads);
        store_word(scope, &desk->owner.value, owner);
    }
    if (owner == actor->lane) {
        actor->attempt.private_desk = desk;
        actor->attempt.taken = &desk->owner;
    }
}

void detach_block(const struct scope *scope)
{
    uint64_t *slot = &scope->actor->world->slots[choose(scope, SLOTS)].value;
    scope->actor->attempt.private_block = (struct block *)(uintptr_t)load_word(scope, slot);
    store_word(scope, slot, 0);
}

/* A late write-back or undo spoils the scribble, and a doomed reader is caught seeing it. */
static void scribble_on(const struct scope *scope, uint8_t *bytes, size_t size)
{
    uint8_t scribble[LARGEST_BLOCK];
    require_uniform(scope, bytes, size, "privatized data");
    random_bytes(fresh_value(scope), scribble, size);
    memcpy(bytes, scribble, size);
    delay();
    REQUIRE(memcmp(bytes, scribble, size) == 0, "a transaction wrote to privatized data");
    memset(bytes, (uint8_t)fresh_value(scope), size);
    count_event(scope, PRIVATIZATIONS);
}

void use_private_data(const struct scope *scope)
{
    struct actor *actor = scope->actor;
    if (actor->attempt.private_desk)
        scribble_on(scope, actor->attempt.private_desk->bytes, SLATE_SIZE);

    struct block *block = actor->attempt.private_block;
    if (block) {
        scribble_on(scope, block->bytes, block->size);
        free(block);
    }
}
