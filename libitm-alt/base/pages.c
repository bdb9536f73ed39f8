/* Maps and unmaps memory, and keeps the spare buffers. */
#include "base/pages.h"

#include "base/compiler.h"
#include "base/task.h"

#include <errno.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

/* Spares come in three sizes: 64 KiB, 256 KiB and 1 MiB. */
enum {
    SMALLEST = 64 << 10,
    LARGEST_SPARE = 1 << 20,
    SHELVES = 256
};

/* One for each CPU, so that neither these words nor the buffers move between caches. Of each size
 * there are half as many as of the one before. */
static struct shelf {
    ITM_OWN_LINE void *_Atomic spares[4 + 2 + 1];
} shelves[SHELVES];

void *itm_pages_map(size_t size)
{
    int saved_errno = errno;
    void *pages = mmap(NULL, size, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    errno = saved_errno;
    return pages == MAP_FAILED ? NULL : pages;
}

static bool is_limited(__rlimit_resource_t resource)
{
    struct rlimit limit;
    return getrlimit(resource, &limit) || limit.rlim_cur != RLIM_INFINITY;
}

static bool new_pages_are_locked(void)
{
    unsigned char residence = 1;
    void *page = itm_pages_map(1);
    if (page) {
        mincore(page, 1, &residence);
        munmap(page, 1);
    }
    return residence & 1;
}

void *itm_pages_map_sparse(size_t size)
{
    int saved_errno = errno;
    void *pages = MAP_FAILED;
    if (!is_limited(RLIMIT_AS) && !is_limited(RLIMIT_DATA) && !new_pages_are_locked())
        pages = mmap(NULL, size, PROT_READ | PROT_WRITE,
                     MAP_PRIVATE | MAP_ANONYMOUS | MAP_NORESERVE, -1, 0);
    if (pages != MAP_FAILED)
        madvise(pages, size, MADV_NOHUGEPAGE);
    errno = saved_errno;
    return pages == MAP_FAILED ? NULL : pages;
}

void itm_pages_discard(void *start, size_t size)
{
    int saved_errno = errno;
    uintptr_t page = (uintptr_t)getpagesize();
    uintptr_t first = ((uintptr_t)start + page - 1) & -page;
    uintptr_t end = ((uintptr_t)start + size) & -page;
    if (first < end)
        madvise((void *)first, end - first, MADV_DONTNEED);
    errno = saved_errno;
}

size_t itm_buffer_size(size_t needed)
{
    if (needed > LARGEST_SPARE)
        return (needed + SMALLEST - 1) & -(size_t)SMALLEST;
    size_t size = SMALLEST;
    while (size < needed)
        size *= 4;
    return size;
}

struct slots {
    void *_Atomic *next;
    void *_Atomic *end;
};

static struct slots slots_for(size_t size)
{
    if (size > LARGEST_SPARE)
        return (struct slots){0};
    void *_Atomic *spares = shelves[(unsigned)itm_own_cpu() % SHELVES].spares;
    size_t count = size == SMALLEST ? 4 : size < LARGEST_SPARE ? 2 : 1;
    return (struct slots){spares + count - 1, spares + 2 * count - 1};
}

void *itm_buffer_take(size_t size)
{
    for (struct slots slots = slots_for(size); slots.next != slots.end; slots.next++) {
        /* Acquire pairs with the release in keep_as_spare. */
        void *buffer = atomic_load_explicit(slots.next, memory_order_relaxed)
                           ? atomic_exchange_explicit(slots.next, NULL, memory_order_acquire)
                           : NULL;
        if (buffer)
            return buffer;
    }
    return itm_pages_map(size);
}

static bool keep_as_spare(void *buffer, size_t size)
{
    for (struct slots slots = slots_for(size); slots.next != slots.end; slots.next++) {
        void *found = atomic_load_explicit(slots.next, memory_order_relaxed);
        if (!found && atomic_compare_exchange_strong_explicit(
                          slots.next, &found, buffer, memory_order_release, memory_order_relaxed))
            return true;
    }
    return false;
}

void itm_buffer_give_back(void *buffer, size_t size)
{
    if (keep_as_spare(buffer, size))
        return;
    int saved_errno = errno;
    munmap(buffer, size);
    errno = saved_errno;
}

void *itm_buffer_enlarge(void *buffer, size_t size, size_t used, size_t new_size)
{
#ifndef __SANITIZE_THREAD__ /* which does not follow mremap */
    if (new_size > LARGEST_SPARE) {
        int saved_errno = errno;
        void *moved = mremap(buffer, size, new_size, MREMAP_MAYMOVE);
        errno = saved_errno;
        return moved == MAP_FAILED ? NULL : moved;
    }
#endif
    void *larger = itm_buffer_take(new_size);
    if (larger) {
        memcpy(larger, buffer, used);
        itm_buffer_give_back(buffer, size);
    }
    return larger;
}
