/* Arithmetic on stripes. */
#ifndef ITM_BASE_STRIPE_H
#define ITM_BASE_STRIPE_H

#include "base/compiler.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

/* Conflicts are detected per stripe: one cache line. */
enum {
    ITM_STRIPE_SHIFT = 6,
    ITM_STRIPE_SIZE = 1 << ITM_STRIPE_SHIFT
};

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

#endif
