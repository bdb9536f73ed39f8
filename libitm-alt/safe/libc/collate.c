/* Orders that depend on whole strings: libc works on private copies. A null locale stands for the
 * thread's. */
#include "safe/libc/reader.h"
#include "safe/libc/scratch.h"

static int compare_copies(const char *left, const char *right, bool as_versions, locale_t locale)
{
    struct itm_scratch left_scratch, right_scratch;
    left = itm_private_text(&left_scratch, left, itm_libc_strlen(left));
    right = itm_private_text(&right_scratch, right, itm_libc_strlen(right));
    int order = as_versions ? strverscmp(left, right)
                : locale    ? strcoll_l(left, right, locale)
                            : strcoll(left, right);
    itm_release_scratch(&right_scratch);
    itm_release_scratch(&left_scratch);
    return order;
}

int itm_libc_strverscmp(const char *left, const char *right)
{
    return compare_copies(left, right, true, NULL);
}

int itm_libc_strcoll(const char *left, const char *right)
{
    return compare_copies(left, right, false, NULL);
}

int itm_libc_strcoll_l(const char *left, const char *right, locale_t locale)
{
    return compare_copies(left, right, false, locale);
}

static size_t transform_directly(char *to, const char *text, size_t size, locale_t locale)
{
    return locale ? strxfrm_l(to, text, size, locale) : strxfrm(to, text, size);
}

static size_t transform(char *to, const char *text, size_t size, locale_t locale)
{
    struct itm_scratch scratch;
    text = itm_private_text(&scratch, text, itm_libc_strlen(text));
    size_t length = transform_directly(NULL, text, 0, locale);
    /* glibc may write one byte more than it keeps: a separator that it then takes back. */
    size = itm_smaller(size, length + 2);
    if (size) {
        itm_libc_save_bytes(to, size);
        transform_directly(to, text, size, locale);
    }
    itm_release_scratch(&scratch);
    return length;
}

size_t itm_libc_strxfrm(char *to, const char *text, size_t size)
{
    return transform(to, text, size, NULL);
}

size_t itm_libc_strxfrm_l(char *to, const char *text, size_t size, locale_t locale)
{
    return transform(to, text, size, locale);
}
