/* Reading a file's bytes without trusting its offsets. */
#ifndef TOOLS_BYTES_H
#define TOOLS_BYTES_H

#include <stdbool.h>
#include <stdint.h>
#include <string.h>

struct bytes {
    const char *start;
    size_t size;
};

/* Empty unless all of it lies within the whole. */
static inline struct bytes part_of(struct bytes whole, uint64_t offset, uint64_t size)
{
    if (offset > whole.size || size > whole.size - offset)
        return (struct bytes){whole.start, 0};
    return (struct bytes){whole.start + offset, size};
}

/* Copies, because a damaged file's tables need not be aligned. */
static inline bool read_entry(struct bytes table, size_t index, void *entry, size_t size)
{
    struct bytes source = part_of(table, index * size, size);
    if (source.size)
        memcpy(entry, source.start, size);
    return source.size != 0;
}

#endif
