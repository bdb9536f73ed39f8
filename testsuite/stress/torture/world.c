#include "world.h"

#include "failure.h"
#include "random.h"

#include <stdlib.h>
#include <string.h>

void world_init(struct world *world, uint64_t seed)
{
    memset(world, 0, sizeof *world);
    random_bytes(seed, world->arena, sizeof world->arena);
    random_bytes(~seed, world->bulk, sizeof world->bulk);
}

static struct block *block_in(const struct world *world, size_t slot)
{
    return (struct block *)(uintptr_t)world->slots[slot].value;
}

static bool are_equal(const struct block *a, const struct block *b)
{
    if (!a || !b)
        return a == b;
    return a->size == b->size && memcmp(a->bytes, b->bytes, a->size) == 0;
}

/* Padding counts too: nothing may write to it. */
void world_require_equal(const struct world *real, const struct world *model)
{
    for (size_t at = 0; at < offsetof(struct world, slots); at++)
        REQUIRE(((const uint8_t *)real)[at] == ((const uint8_t *)model)[at],
                "final memory differs from the replay's at byte %zu of struct world", at);
    for (size_t slot = 0; slot < SLOTS; slot++)
        REQUIRE(are_equal(block_in(real, slot), block_in(model, slot)),
                "final memory differs from the replay's in block %zu", slot);
}

void world_free_blocks(struct world *world)
{
    for (size_t slot = 0; slot < SLOTS; slot++)
        free(block_in(world, slot));
}
