/* Maps and unmaps memory, and keeps the spare buffers. */
#include "base/pages.h"

#include <errno.h>
#include <sched.h>
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <unistd.h>

/* Spares come in three sizes: 64 KiB, 256 KiB and 1 MiB. */
enum {
    SPARE_SIZES = 3,
    SMALLEST = 64 << 10,
    LARGEST_SPARE = SMALLEST << 2 * (SPARE_SIZES - 1),
    SPARES_PER_SIZE = 128,
    SPARE_BYTES_PER_CPU = 1 << 20
};

static void *_Atomic spares[SPARE_SIZES][SPARES_PER_SIZE];
static _Atomic long room_for_spares;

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

void itm_buffers_init(void)
{
    cpu_set_t allowed;
    long cpus = sched_getaffinity(0, sizeof allowed, &allowed) ? CPU_SETSIZE : CPU_COUNT(&allowed);
    atomic_store_explicit(&room_for_spares, cpus * SPARE_BYTES_PER_CPU, memory_order_relaxed);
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

static void *_Atomic *spares_of(size_t size)
{
    return spares[__builtin_ctzl(size / SMALLEST) / 2];
}

void *itm_buffer_take(size_t size)
{
    for (int i = 0; size <= LARGEST_SPARE && i < SPARES_PER_SIZE; i++) {
        void *_Atomic *slot = &spares_of(size)[i];
        if (!atomic_load_explicit(slot, memory_order_relaxed))
            continue;
        /* Acquire pairs with the release in keep_as_spare. */
        void *buffer = atomic_exchange_explicit(slot, NULL, memory_order_acquire);
        if (buffer) {
            atomic_fetch_add_explicit(&room_for_spares, (long)size, memory_order_relaxed);
            return buffer;
        }
    }
    return itm_pages_map(size);
}

static int keep_as_spare(void *buffer, size_t size)
{
    if (atomic_fetch_sub_explicit(&room_for_spares, (long)size, memory_order_relaxed) >=
        (long)size) {
        for (int i = 0; i < SPARES_PER_SIZE; i++) {
            void *_Atomic *slot = &spares_of(size)[i];
            void *found = atomic_load_explicit(slot, memory_order_relaxed);
            if (!found && atomic_compare_exchange_strong_explicit(
                              slot, &found, buffer, memory_order_release, memory_order_relaxed))
                return 1;
        }
    }
    atomic_fetch_add_explicit(&room_for_spares, (long)size, memory_order_relaxed);
    return 0;
}

void itm_buffer_give_back(void *buffer, size_t size)
{
    if (size <= LARGEST_SPARE && keep_as_spare(buffer, size))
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
