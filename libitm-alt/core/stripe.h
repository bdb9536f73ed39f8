/* Arithmetic on stripes. */
#ifndef ITM_CORE_STRIPE_H
#define ITM_CORE_STRIPE_H

#include "core/compiler.h"
#include "core/entries.h"

#include <stdbool.h>

ITM_INLINE uintptr_t itm_stripe_of(const void *address)
{
    return (uintptr_t)address >> ITM_STRIPE_SHIFT;
}

ITM_INLINE char *itm_stripe_start(uintptr_t stripe)
{
    return (char *)(stripe << ITM_STRIPE_SHIFT);
}

ITM_INLINE size_t itm_offset_in_stripe(const void *address)
{
    return (uintptr_t)address % ITM_STRIPE_SIZE;
}

/* How many of the bytes lie in the first stripe. */
ITM_INLINE size_t itm_part_in_stripe(const void *address, size_t size)
{
    size_t rest = ITM_STRIPE_SIZE - itm_offset_in_stripe(address);
    return size < rest ? size : rest;
}

/* For barriers, where `size` is a power of two. A misaligned word may be refused needlessly. */
ITM_INLINE bool itm_fits_in_stripe(const void *address, size_t size)
{
    if (size <= 8)
        return (uintptr_t)address % size == 0;
    return itm_offset_in_stripe(address) <= ITM_STRIPE_SIZE - size;
}

/* A bit for each byte of a range, not empty, that lies within one stripe. */
ITM_INLINE uint64_t itm_stripe_mask(const void *address, size_t size)
{
    return UINT64_MAX >> (ITM_STRIPE_SIZE - size) << itm_offset_in_stripe(address);
}

/* The stripe's bit in a one-word filter. */
ITM_INLINE uint64_t itm_filter_bit(uintptr_t stripe)
{
    return UINT64_C(1) << stripe % 64;
}

ITM_INLINE bool itm_filter_has(uint64_t filter, uintptr_t stripe)
{
    return filter >> stripe % 64 & 1;
}

/* For hash tables of 2^bits slots. */
ITM_INLINE size_t itm_stripe_hash(uintptr_t stripe, unsigned bits)
{
    return stripe * UINT64_C(0x9e3779b97f4a7c15) >> (64 - bits);
}

#ifndef ITM_LOCK_TABLE_BITS
#define ITM_LOCK_TABLE_BITS 18
#endif

/* Stands for gl_wt's one lock, where a position in the lock table is expected. */
#define ITM_CLOCK_AS_LOCK (UINT32_C(1) << ITM_LOCK_TABLE_BITS)

/* Neighbouring stripes get neighbouring locks, about 1.15 apart. The odd slope keeps areas that are
 * a large power of two apart, such as the threads' malloc arenas, from sharing their locks. */
ITM_INLINE itm_lock_index itm_lock_of(uintptr_t stripe)
{
    const uint32_t slope = (UINT32_C(1) << (32 - ITM_LOCK_TABLE_BITS)) + 2531;
    return (uint32_t)stripe * slope >> (32 - ITM_LOCK_TABLE_BITS);
}

#endif
