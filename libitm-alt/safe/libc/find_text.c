/* Finds a substring. libc searches a private window that slides along the haystack. Each step
 * brings in at least as many bytes as it keeps, so the time stays linear. */
#include "safe/libc/reader.h"
#include "safe/libc/scratch.h"

enum kind {
    BYTES,
    TEXT,
    TEXT_IN_ANY_CASE
};

struct search {
    enum kind kind;
    const char *haystack, *needle;
    size_t haystack_size; /* SIZE_MAX for text whose end has not been seen */
    size_t needle_size;
};

/* `window` has room for twice the needle, a stripe and a terminator. */
static const char *slide(struct search search, const char *needle, char *window)
{
    size_t start = 0, filled = 0; /* the window's part of the haystack */
    for (;;) {
        while (filled < 2 * search.needle_size && start + filled < search.haystack_size) {
            size_t size = itm_read_piece(window + filled, search.haystack + start + filled,
                                         search.haystack_size - start - filled);
            size_t length = search.kind == BYTES ? size : strnlen(window + filled, size);
            filled += length;
            if (length < size)
                search.haystack_size = start + filled;
        }
        window[filled] = '\0';
        const char *found = search.kind == TEXT_IN_ANY_CASE
                                ? strcasestr(window, needle)
                                : memmem(window, filled, needle, search.needle_size);
        if (found)
            return search.haystack + start + (found - window);
        if (start + filled == search.haystack_size)
            return NULL;
        size_t kept = search.needle_size - 1;
        memmove(window, window + filled - kept, kept);
        start += filled - kept;
        filled = kept;
    }
}

/* Needs no memory. */
static const char *try_each_place(struct search search)
{
    size_t size = search.kind == BYTES ? search.haystack_size : itm_libc_strlen(search.haystack);
    for (const char *at = search.haystack; size >= search.needle_size; at++, size--)
        if (search.kind == TEXT_IN_ANY_CASE
                ? itm_libc_strncasecmp(at, search.needle, search.needle_size) == 0
                : itm_libc_memcmp(at, search.needle, search.needle_size) == 0)
            return at;
    return NULL;
}

static char *find(struct search search)
{
    size_t size = search.needle_size;
    if (!size)
        return (char *)search.haystack;
    if (size > search.haystack_size)
        return NULL;

    struct itm_scratch scratch;
    const char *found;
    char *needle = itm_take_scratch(&scratch, (size + 1) + (2 * size + ITM_STRIPE + 1));
    if (needle) {
        _ITM_memcpyRtWn(needle, search.needle, size);
        needle[size] = '\0';
        found = slide(search, needle, needle + size + 1);
    } else {
        found = try_each_place(search);
    }
    itm_release_scratch(&scratch);
    return (char *)found;
}

char *itm_libc_strstr(const char *haystack, const char *needle)
{
    return find((struct search){TEXT, haystack, needle, SIZE_MAX, itm_libc_strlen(needle)});
}

char *itm_libc_strcasestr(const char *haystack, const char *needle)
{
    return find(
        (struct search){TEXT_IN_ANY_CASE, haystack, needle, SIZE_MAX, itm_libc_strlen(needle)});
}

void *itm_libc_memmem(const void *haystack, size_t haystack_size, const void *needle,
                      size_t needle_size)
{
    return find((struct search){BYTES, haystack, needle, haystack_size, needle_size});
}
