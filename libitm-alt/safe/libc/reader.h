/* Reads and writes shared memory for the replacements.
 *
 * Text of unknown length is copied up to the end of one stripe at a time. The runtime validates
 * whole stripes, and none crosses a page, so reading to the end of one adds no conflict or fault.
 */
#ifndef ITM_SAFE_LIBC_READER_H
#define ITM_SAFE_LIBC_READER_H

#include "safe/libc/replacements.h"

enum {
    ITM_STRIPE = 64
};

/* The unit of reading: a stripe, or a smaller power of two where reading ahead would be noticed. */
extern __attribute__((visibility("hidden"))) size_t itm_granule;

static inline size_t itm_smaller(size_t a, size_t b)
{
    return a < b ? a : b;
}

/* Copies from `from` to the end of its stripe, but at most `limit` bytes. Returns their number. */
static inline size_t itm_read_piece(char *copy, const char *from, size_t limit)
{
    size_t size = itm_smaller(itm_granule - ((uintptr_t)from & (itm_granule - 1)), limit);
    _ITM_memcpyRtWn(copy, from, size);
    return size;
}

/* Goes through text, and reads each stripe once, when it is first needed. */
struct itm_reader {
    const char *unread; /* in shared memory */
    const char *at, *end;
    char copy[ITM_STRIPE];
};

static inline void itm_start_reading(struct itm_reader *reader, const char *text)
{
    reader->unread = text;
    reader->at = reader->end = reader->copy;
}

/* How many bytes are ready at `reader->at`: at least one. At most `limit` more are read. */
static inline size_t itm_bytes_ready(struct itm_reader *reader, size_t limit)
{
    if (reader->at == reader->end) {
        size_t size = itm_read_piece(reader->copy, reader->unread, limit);
        reader->unread += size;
        reader->at = reader->copy;
        reader->end = reader->copy + size;
    }
    return (size_t)(reader->end - reader->at);
}

static inline unsigned char itm_current_byte(struct itm_reader *reader)
{
    itm_bytes_ready(reader, ITM_STRIPE);
    return (unsigned char)*reader->at;
}

/* Steps over the current byte if it is this one, or the capital of this small letter. */
static inline bool itm_accept(struct itm_reader *reader, int wanted)
{
    int byte = itm_current_byte(reader);
    bool matches = byte == wanted || (wanted >= 'a' && wanted <= 'z' && byte == wanted - 'a' + 'A');
    reader->at += matches;
    return matches;
}

/* A null locale stands for the thread's. */
static inline void itm_skip_space(struct itm_reader *reader, locale_t locale)
{
    while (locale ? isspace_l(itm_current_byte(reader), locale) : isspace(itm_current_byte(reader)))
        reader->at++;
}

/* Where the current byte lies in shared memory. */
static inline char *itm_position(const struct itm_reader *reader)
{
    return (char *)reader->unread - (reader->end - reader->at);
}

static inline char *itm_load_pointer(char *const *from)
{
    return (char *)_ITM_RU8((const uint64_t *)from);
}

static inline void itm_store_pointer(void *to, const void *pointer)
{
    _ITM_WU8(to, (uintptr_t)pointer);
}

static inline void itm_end_text(char *end)
{
    _ITM_WU1((uint8_t *)end, '\0');
}

#endif
