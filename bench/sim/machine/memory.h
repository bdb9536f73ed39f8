/* The guest's address space, which is laid out alike in every run. */
#ifndef SIM_MEMORY_H
#define SIM_MEMORY_H

#include <stddef.h>
#include <stdint.h>

/* The program lies at the bottom, and the regions between these. Higher memory is the host's. */
#define REGIONS_START (UINT64_C(1) << 32)
#define GUEST_END (UINT64_C(1) << 34)

struct region {
    uintptr_t start;
    size_t size;
    const char *kind;
    const struct region *first_like_it; /* of the same kind and size */
};

void init_memory(void);
/* Zeroed memory at an address that has not been used before. */
void *map_region(size_t size, size_t alignment, const char *kind);
/* NULL for the program's own data. */
const struct region *region_at(uintptr_t address);

/* Zeroed address space that costs nothing until it is touched. A NULL address means anywhere. */
void *reserve(void *address, size_t size);

#endif
