/* Where the guest's malloc gets its memory. */
#ifndef SIM_HEAP_H
#define SIM_HEAP_H

#include <stddef.h>

enum {
    HEAP_SIZE = 64 << 20
};

/* Supplied by the machine. Aligned to HEAP_SIZE, as glibc's arenas are. */
void *map_heap(size_t size);

#endif
