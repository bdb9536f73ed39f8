/* Finds a byte: strlen, memchr, strchr and their kin. */
#include "safe/libc/reader.h"

/* The offset of the first such byte, or `limit`. */
static inline size_t offset_of(const char *text, int byte, size_t limit)
{
    char copy[ITM_STRIPE];
    for (size_t done = 0, size; done < limit; done += size) {
        size = itm_read_piece(copy, text + done, limit - done);
        const char *found = memchr(copy, byte, size);
        if (found)
            return done + (size_t)(found - copy);
    }
    return limit;
}

size_t itm_libc_strlen(const char *text)
{
    return offset_of(text, '\0', SIZE_MAX);
}

size_t itm_libc_strnlen(const char *text, size_t limit)
{
    return offset_of(text, '\0', limit);
}

void *itm_libc_memchr(const void *bytes, int byte, size_t size)
{
    size_t offset = offset_of(bytes, byte, size);
    return offset < size ? (char *)bytes + offset : NULL;
}

void *itm_libc_rawmemchr(const void *bytes, int byte)
{
    return itm_libc_memchr(bytes, byte, SIZE_MAX);
}

void *itm_libc_memrchr(const void *bytes, int byte, size_t size)
{
    char copy[ITM_STRIPE];
    while (size) {
        size_t piece = itm_smaller(((uintptr_t)bytes + size - 1) % ITM_STRIPE + 1, size);
        size -= piece;
        _ITM_memcpyRtWn(copy, (const char *)bytes + size, piece);
        const char *found = memrchr(copy, byte, piece);
        if (found)
            return (char *)bytes + size + (found - copy);
    }
    return NULL;
}

/* Stops at the byte or at the end of the text, and tells which. */
static inline char *find_or_end(const char *text, int byte, bool *is_found)
{
    char copy[ITM_STRIPE + 1];
    for (size_t size;; text += size) {
        size = itm_read_piece(copy, text, ITM_STRIPE);
        copy[size] = '\0';
        const char *stop = strchrnul(copy, byte);
        if (stop < copy + size) {
            *is_found = *stop == (char)byte;
            return (char *)text + (stop - copy);
        }
    }
}

char *itm_libc_strchrnul(const char *text, int byte)
{
    bool is_found;
    return find_or_end(text, byte, &is_found);
}

char *itm_libc_strchr(const char *text, int byte)
{
    bool is_found;
    char *stop = find_or_end(text, byte, &is_found);
    return is_found ? stop : NULL;
}

char *itm_libc_strrchr(const char *text, int byte)
{
    return itm_libc_memrchr(text, byte, itm_libc_strlen(text) + 1);
}
