/* Stands in front of free(), to see exactly when a block goes. glibc catches a second free. */
#include "harness.h"

#include <malloc.h>
#include <stdatomic.h>

void __libc_free(void *block);
void __wrap_free(void *block);

static _Atomic uintptr_t watched[256];
static atomic_long alive;

void watch_block(const void *address)
{
    CHECK(address);
    CHECK_BELOW(atomic_fetch_add_explicit(&alive, 1, memory_order_relaxed), LENGTH(watched));
    for (size_t i = 0;; i = (i + 1) % LENGTH(watched)) {
        uintptr_t empty = 0;
        if (atomic_compare_exchange_strong_explicit(&watched[i], &empty, (uintptr_t)address,
                                                    memory_order_relaxed, memory_order_relaxed))
            return;
    }
}

long watched_blocks_alive(void)
{
    return atomic_load_explicit(&alive, memory_order_relaxed);
}

static void forget_range(uintptr_t start, size_t size)
{
    for (size_t i = 0; i < LENGTH(watched); i++) {
        if (atomic_load_explicit(&watched[i], memory_order_relaxed) - start < size) {
            atomic_store_explicit(&watched[i], 0, memory_order_relaxed);
            atomic_fetch_sub_explicit(&alive, 1, memory_order_relaxed);
        }
    }
}

void __wrap_free(void *block)
{
    if (block && watched_blocks_alive() > 0)
        forget_range((uintptr_t)block, malloc_usable_size(block));
    __libc_free(block);
}

/* In a static link libc's definition wins, and the runner passes --wrap=free instead. */
void free(void *block) __attribute__((weak, alias("__wrap_free")));
