/* The guest's calls that work on whole blocks of memory or of time, and are charged as a whole. */
#include <string.h>
#include <sys/mman.h>

#include "common/compute.h"
#include "sim/guest/heap.h"
#include "sim/machine/caches.h"
#include "sim/machine/cores.h"
#include "sim/machine/memory.h"
#include "sim/machine/supplied.h"

SUPPLY(memcpy);
SUPPLY(memmove);
SUPPLY(memset);
SUPPLY(mmap);
SUPPLY(munmap);
SUPPLY(mremap);
SUPPLY(compute);

enum {
    CALL_INSTRUCTIONS = 12,
    BYTES_PER_INSTRUCTION = 16,
};

static void charge_copy(void *to, const void *from, size_t size, uintptr_t code)
{
    sim_budget -= CALL_INSTRUCTIONS + (int64_t)(size / BYTES_PER_INSTRUCTION);
    leave_guest();
    if (from)
        touch_block(from, size, false, code);
    touch_block(to, size, true, code);
    enter_guest();
}

void *guest_memcpy(void *to, const void *from, size_t size)
{
    charge_copy(to, from, size, CALLER);
    return memcpy(to, from, size);
}

void *guest_memmove(void *to, const void *from, size_t size)
{
    charge_copy(to, from, size, CALLER);
    return memmove(to, from, size);
}

void *guest_memset(void *to, int byte, size_t size)
{
    charge_copy(to, NULL, size, CALLER);
    return memset(to, byte, size);
}

static void spend(picoseconds time)
{
    leave_guest();
    current->now += time;
    enter_guest();
}

void *guest_mmap(void *address, size_t size, int protection, int flags, int file, off_t offset)
{
    if (!(flags & MAP_ANONYMOUS) || (flags & MAP_FIXED))
        return mmap(address, size, protection, flags, file, offset);
    spend(SYSTEM_CALL_COST);
    return map_region(size, 0, "mapping");
}

/* The pages stay readable, since the caches' model may still look at a line that was missed. */
int guest_munmap(void *address, size_t size)
{
    spend(SYSTEM_CALL_COST);
    if ((uintptr_t)address >= GUEST_END)
        return munmap(address, size);
    return madvise(address, size, MADV_DONTNEED);
}

void *guest_mremap(void *address, size_t size, size_t new_size, int flags, ...)
{
    (void)flags;
    void *moved =
        memcpy(map_region(new_size, 0, "mapping"), address, size < new_size ? size : new_size);
    guest_munmap(address, size);
    return moved;
}

void *map_heap(size_t size)
{
    return map_region(size, HEAP_SIZE, "heap");
}

uint64_t guest_compute(uint64_t value, long steps)
{
    /* As if it were instructions: a store's wait hides it, and it parts one miss from the next. */
    sim_budget -= steps * US / SIMULATED_STEPS_PER_US / INSTRUCTION_COST;
    return predict_compute(value, steps);
}
