/* Compares byte by byte, and reads no stripe beyond the first difference in a string. */
#include "safe/libc/reader.h"

int itm_libc_memcmp(const void *left, const void *right, size_t size)
{
    char left_copy[ITM_STRIPE], right_copy[ITM_STRIPE];
    for (size_t done = 0, piece; done < size; done += piece) {
        piece = itm_smaller(size - done, ITM_STRIPE);
        _ITM_memcpyRtWn(left_copy, (const char *)left + done, piece);
        _ITM_memcpyRtWn(right_copy, (const char *)right + done, piece);
        int order = memcmp(left_copy, right_copy, piece);
        if (order)
            return order;
    }
    return 0;
}

/* A null locale stands for the thread's. */
static inline __attribute__((always_inline)) int compare(const char *left_text,
                                                         const char *right_text, size_t limit,
                                                         bool in_any_case, locale_t locale)
{
    struct itm_reader left, right;
    itm_start_reading(&left, left_text);
    itm_start_reading(&right, right_text);
    while (limit) {
        size_t size = itm_smaller(itm_bytes_ready(&left, limit), itm_bytes_ready(&right, limit));
        int order = !in_any_case ? strncmp(left.at, right.at, size)
                    : locale     ? strncasecmp_l(left.at, right.at, size, locale)
                                 : strncasecmp(left.at, right.at, size);
        if (order || memchr(left.at, '\0', size))
            return order;
        left.at += size;
        right.at += size;
        limit -= size;
    }
    return 0;
}

int itm_libc_strncmp(const char *left, const char *right, size_t limit)
{
    return compare(left, right, limit, false, NULL);
}

int itm_libc_strcmp(const char *left, const char *right)
{
    return itm_libc_strncmp(left, right, SIZE_MAX);
}

static int compare_in_any_case(const char *left, const char *right, size_t limit, locale_t locale)
{
    return compare(left, right, limit, true, locale);
}

int itm_libc_strncasecmp_l(const char *left, const char *right, size_t limit, locale_t locale)
{
    return compare_in_any_case(left, right, limit, locale);
}

int itm_libc_strcasecmp_l(const char *left, const char *right, locale_t locale)
{
    return compare_in_any_case(left, right, SIZE_MAX, locale);
}

int itm_libc_strncasecmp(const char *left, const char *right, size_t limit)
{
    return compare_in_any_case(left, right, limit, NULL);
}

int itm_libc_strcasecmp(const char *left, const char *right)
{
    return compare_in_any_case(left, right, SIZE_MAX, NULL);
}
