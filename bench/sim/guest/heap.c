/*
 * The guest's malloc, shaped like glibc's quick paths: an arena and lists of freed blocks for each
 * thread, and a word of header. Large blocks are not reused.
 */
#include "sim/guest/heap.h"

#include <stdint.h>
#include <stdlib.h>
#include <string.h>

#include "sim/machine/supplied.h"

SUPPLY(malloc);
SUPPLY(calloc);
SUPPLY(aligned_alloc);
SUPPLY(realloc);
SUPPLY(free);

enum {
    GRAIN = 16,
    HEADER = sizeof(size_t),
    SMALLEST_CHUNK = 32,
    SIZES = 66,
};

struct arena {
    uintptr_t unused;
    uintptr_t end;
    void *freed[SIZES];
};

static _Thread_local struct arena *own_arena;

static struct arena *arena(void)
{
    if (!own_arena) {
        own_arena = map_heap(HEAP_SIZE);
        own_arena->unused = (uintptr_t)(own_arena + 1);
        own_arena->end = (uintptr_t)own_arena + HEAP_SIZE;
    }
    return own_arena;
}

static size_t chunk_for(size_t size)
{
    size_t chunk = (size + HEADER + GRAIN - 1) & -(size_t)GRAIN;
    return chunk < SMALLEST_CHUNK ? SMALLEST_CHUNK : chunk;
}

static size_t *header_of(void *block)
{
    return (size_t *)block - 1;
}

void *guest_aligned_alloc(size_t alignment, size_t size)
{
    struct arena *own = arena();
    size_t chunk = chunk_for(size);
    alignment = alignment < GRAIN ? GRAIN : alignment;
    if (own->end - own->unused < chunk + alignment) {
        own->unused = (uintptr_t)map_heap(HEAP_SIZE + chunk + alignment);
        own->end = own->unused + HEAP_SIZE + chunk + alignment;
    }
    void *block = (void *)((own->unused + HEADER + alignment - 1) & -alignment);
    *header_of(block) = chunk;
    own->unused = (uintptr_t)header_of(block) + chunk;
    return block;
}

void *guest_malloc(size_t size)
{
    size_t list = chunk_for(size) / GRAIN;
    void **block = list < SIZES ? arena()->freed[list] : NULL;
    if (!block)
        return guest_aligned_alloc(GRAIN, size);
    own_arena->freed[list] = *block;
    return block;
}

/* Fresh memory is zero. */
void *guest_calloc(size_t count, size_t size)
{
    size_t total = count * size;
    if (chunk_for(total) / GRAIN >= SIZES)
        return guest_aligned_alloc(GRAIN, total);
    return memset(guest_malloc(total), 0, total);
}

void guest_free(void *block)
{
    size_t list = block ? *header_of(block) / GRAIN : SIZES;
    if (list < SIZES) {
        *(void **)block = arena()->freed[list];
        own_arena->freed[list] = block;
    }
}

void *guest_realloc(void *block, size_t size)
{
    void *moved = guest_malloc(size);
    if (block) {
        size_t old_size = *header_of(block) - HEADER;
        memcpy(moved, block, old_size < size ? old_size : size);
        guest_free(block);
    }
    return moved;
}
