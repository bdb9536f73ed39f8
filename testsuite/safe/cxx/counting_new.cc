/* Counts the blocks of operator new. Built without -fgnu-tm, which would clone these. */
#include <cstdlib>
#include <new>

long live_blocks;

void *operator new(size_t size)
{
    __atomic_fetch_add(&live_blocks, 1, __ATOMIC_RELAXED);
    return malloc(size);
}

void operator delete(void *block) noexcept
{
    __atomic_fetch_sub(&live_blocks, block != nullptr, __ATOMIC_RELAXED);
    free(block);
}

void operator delete(void *block, size_t) noexcept
{
    operator delete(block);
}
