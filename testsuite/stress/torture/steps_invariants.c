#include "access.h"
#include "delay.h"
#include "failure.h"
#include "steps.h"

#include <string.h>

static struct word *choose_pair(const struct scope *scope)
{
    return scope->actor->world->pairs[choose(scope, PAIRS)];
}

static uint64_t read_pair(const struct scope *scope, const struct word *pair)
{
    size_t side = choose(scope, 2);
    uint64_t first = load_word(scope, &pair[side].value);
    delay_sometimes();
    REQUIRE(first + load_word(scope, &pair[!side].value) == 0,
            "inconsistent read: a pair does not sum to zero");
    observe(scope, first);
    return first;
}

void check_pair(const struct scope *scope)
{
    read_pair(scope, choose_pair(scope));
}

/* Reading one pair and writing another invites write skew. */
void transfer(const struct scope *scope)
{
    uint64_t amount = read_pair(scope, choose_pair(scope));
    amount += fresh_value(scope);
    struct word *pair = choose_pair(scope);
    store_word(scope, &pair[0].value, amount);
    delay_sometimes();
    store_word(scope, &pair[1].value, -amount);
}

void require_uniform(const struct scope *scope, const uint8_t *bytes, size_t size, const char *name)
{
    for (size_t i = 1; i < size; i++)
        REQUIRE(bytes[i] == bytes[0], "inconsistent read: the bytes of %s differ", name);
    observe(scope, size << 8 | bytes[0]);
}

static void check_uniform(const struct scope *scope, const uint8_t *bytes, size_t size,
                          const char *name)
{
    uint8_t copy[LARGEST_BLOCK];
    size_t split = choose(scope, size);
    load_bytes(scope, copy, bytes, split);
    delay_sometimes();
    load_bytes(scope, copy + split, bytes + split, size - split);
    require_uniform(scope, copy, size, name);
}

static void refill(const struct scope *scope, uint8_t *bytes, size_t size)
{
    uint8_t byte = (uint8_t)fresh_value(scope);
    size_t split = choose(scope, size);
    fill_bytes(scope, bytes, byte, split);
    delay_sometimes();
    fill_bytes(scope, bytes + split, byte, size - split);
}

void check_slate(const struct scope *scope)
{
    check_uniform(scope, scope->actor->world->slates[choose(scope, SLATES)], SLATE_SIZE, "a slate");
}

void refill_slate(const struct scope *scope)
{
    refill(scope, scope->actor->world->slates[choose(scope, SLATES)], SLATE_SIZE);
}

static uint64_t *choose_slot(const struct scope *scope)
{
    return &scope->actor->world->slots[choose(scope, SLOTS)].value;
}

/* Returns the size of the block in a slot, or zero if there is none. */
static size_t choose_block(const struct scope *scope, struct block **block)
{
    *block = (struct block *)(uintptr_t)load_word(scope, choose_slot(scope));
    if (!*block)
        return 0;
    delay_sometimes();
    uint64_t size = load_word(scope, &(*block)->size);
    REQUIRE(size && size <= LARGEST_BLOCK, "inconsistent read: a block has been freed");
    return size;
}

void check_block(const struct scope *scope)
{
    struct block *block;
    size_t size = choose_block(scope, &block);
    if (size)
        check_uniform(scope, block->bytes, size, "a block");
}

void refill_block(const struct scope *scope)
{
    struct block *block;
    size_t size = choose_block(scope, &block);
    if (size)
        refill(scope, block->bytes, size);
}

/* Compilers write to new memory both directly and through barriers. */
static struct block *new_block(const struct scope *scope)
{
    size_t size = 1 + choose(scope, LARGEST_BLOCK);
    bool zeroed = choose(scope, 3) == 0;
    struct block *block = allocate(scope, sizeof *block + size, zeroed);
    if (choose(scope, 2))
        block->size = size;
    else
        store_word(scope, &block->size, size);
    if (!zeroed && choose(scope, 2))
        memset(block->bytes, (uint8_t)fresh_value(scope), size);
    else if (!zeroed)
        refill(scope, block->bytes, size);
    return block;
}

void replace_block(const struct scope *scope)
{
    uint64_t *slot = choose_slot(scope);
    release(scope, (void *)(uintptr_t)load_word(scope, slot));
    store_word(scope, slot, choose(scope, 8) ? (uintptr_t)new_block(scope) : 0);
}

static struct desk *choose_free_desk(const struct scope *scope)
{
    struct desk *desk = &scope->actor->world->desks[choose(scope, DESKS)];
    uint64_t owner = load_word(scope, &desk->owner.value);
    observe(scope, owner);
    delay_sometimes();
    return owner == NOBODY ? desk : NULL;
}

void check_desk(const struct scope *scope)
{
    struct desk *desk = choose_free_desk(scope);
    if (desk)
        check_uniform(scope, desk->bytes, SLATE_SIZE, "a free desk");
}

void refill_desk(const struct scope *scope)
{
    struct desk *desk = choose_free_desk(scope);
    if (desk)
        refill(scope, desk->bytes, SLATE_SIZE);
}
