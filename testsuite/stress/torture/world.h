/* The shared memory. The threads work on one world, and the replay on another. */
#ifndef TORTURE_WORLD_H
#define TORTURE_WORLD_H

#include <stddef.h>
#include <stdint.h>

enum {
    ARENA_SIZE = 1024,
    BULK_SIZE = 48 << 10,
    PAIRS = 4,
    SLATES = 3,
    SLATE_SIZE = 83,
    SLOTS = 4,
    LARGEST_BLOCK = 200,
    DESKS = 2,
    COUNTERS = 2,
    NOBODY = 0
};

/* A word with a lock stripe to itself. */
struct word {
    _Alignas(64) uint64_t value;
};

/* Between transactions, all the bytes of a block, of a slate and of a free desk are equal. */
struct block {
    uint64_t size;
    uint8_t bytes[];
};

/* Only its owner, if it has one, touches the bytes, and does so outside transactions. */
struct desk {
    struct word owner;
    uint8_t bytes[SLATE_SIZE];
};

struct world {
    uint8_t arena[ARENA_SIZE];
    uint8_t bulk[BULK_SIZE];
    uint8_t slates[SLATES][SLATE_SIZE];
    struct word pairs[PAIRS][2];    /* each sums to zero */
    struct word counters[COUNTERS]; /* each is even */
    struct word baton;              /* its holder, if any */
    struct desk desks[DESKS];

    /* These differ between the worlds. */
    struct word slots[SLOTS]; /* the address of a block, or zero */
    struct word ticket;
};

void world_init(struct world *world, uint64_t seed);
void world_require_equal(const struct world *real, const struct world *model);
void world_free_blocks(struct world *world);

#endif
