/* Ranges of addresses. */
#ifndef ITM_BASE_RANGE_H
#define ITM_BASE_RANGE_H

#include "base/compiler.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct itm_range {
    uintptr_t start;
    size_t size;
};

ITM_INLINE bool itm_range_has(struct itm_range range, const void *address)
{
    return (uintptr_t)address - range.start < range.size;
}

ITM_INLINE struct itm_range itm_range_covering(struct itm_range a, struct itm_range b)
{
    if (!a.size || !b.size)
        return a.size ? a : b;
    uintptr_t start = a.start < b.start ? a.start : b.start;
    uintptr_t end = a.start + a.size > b.start + b.size ? a.start + a.size : b.start + b.size;
    return (struct itm_range){start, end - start};
}

#endif
