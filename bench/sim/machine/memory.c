#include "sim/machine/memory.h"

#include <errno.h>
#include <string.h>
#include <sys/mman.h>

#include "common/system.h"

enum {
    SMALLEST_REGION = 4096
};

static struct region *regions;
static size_t region_count;
static uintptr_t unused = REGIONS_START;

void *reserve(void *address, size_t size)
{
    void *start = mmap(address, size, PROT_READ | PROT_WRITE,
                       MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (start == MAP_FAILED || (address && start != address))
        die("cannot reserve %zu MiB of address space: %s", size >> 20,
            strerror(start == MAP_FAILED ? errno : EEXIST));
    /* Huge pages would fill in what is sparse, and the guest could tell with mincore. */
    madvise(start, size, MADV_NOHUGEPAGE);
    return start;
}

void init_memory(void)
{
    reserve((void *)REGIONS_START, GUEST_END - REGIONS_START);
    regions = reserve(NULL, GUEST_END / SMALLEST_REGION * sizeof *regions);
}

void *map_region(size_t size, size_t alignment, const char *kind)
{
    alignment = alignment < SMALLEST_REGION ? SMALLEST_REGION : alignment;
    uintptr_t start = (unused + alignment - 1) & -alignment;
    if (size == 0 || start > GUEST_END || size > GUEST_END - start)
        die("the simulated program has used up its address space");
    unused = start + size;
    const struct region *first = regions;
    while (first < regions + region_count &&
           (first->size != size || strcmp(first->kind, kind) != 0))
        first++;
    regions[region_count++] = (struct region){start, size, kind, first};
    return (void *)start;
}

const struct region *region_at(uintptr_t address)
{
    for (size_t i = region_count; i-- > 0;)
        if (regions[i].start <= address)
            return &regions[i];
    return NULL;
}
