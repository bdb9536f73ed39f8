/* atoi and the strtol family. */
#include "safe/libc/direct_writes.h"
#include "safe/libc/reader.h"

#include <limits.h>

_Static_assert(sizeof(long) == sizeof(long long) && sizeof(long) == sizeof(intmax_t),
               "one parser serves every width");

enum {
    HIGHEST_BASE = 36,
    SIGNED = 1,
    BINARY_PREFIX = 2 /* C23 accepts "0b" */
};

/* HIGHEST_BASE for anything but a digit or a letter. */
static unsigned digit_at(struct itm_reader *reader)
{
    unsigned byte = itm_current_byte(reader), letter = (byte | ('a' - 'A')) - 'a';
    return byte - '0' < 10 ? byte - '0' : letter < 26 ? letter + 10 : HIGHEST_BASE;
}

/* After a leading zero. */
static unsigned read_prefix(struct itm_reader *reader, unsigned base, unsigned options)
{
    if ((base == 0 || base == 16) && itm_accept(reader, 'x'))
        return 16;
    if (options & BINARY_PREFIX && (base == 0 || base == 2) && itm_accept(reader, 'b'))
        return 2;
    return base ? base : 8;
}

/* A null locale stands for the thread's. */
static unsigned long parse(const char *text, char **end_pointer, int requested_base,
                           unsigned options, locale_t locale)
{
    unsigned base = (unsigned)requested_base;
    if (base == 1 || base > HIGHEST_BASE) {
        itm_set_errno(EINVAL);
        return 0;
    }
    struct itm_reader reader;
    itm_start_reading(&reader, text);
    itm_skip_space(&reader, locale);
    bool is_negative = !itm_accept(&reader, '+') && itm_accept(&reader, '-');

    const char *end = text;
    if (itm_accept(&reader, '0')) {
        end = itm_position(&reader);
        base = read_prefix(&reader, base, options);
    } else if (!base) {
        base = 10;
    }
    unsigned long value = 0;
    bool overflows = false;
    for (unsigned digit; (digit = digit_at(&reader)) < base; end = itm_position(&reader)) {
        overflows |= __builtin_mul_overflow(value, base, &value);
        overflows |= __builtin_add_overflow(value, digit, &value);
        reader.at++;
    }
    if (end_pointer)
        itm_store_pointer(end_pointer, end);

    unsigned long limit = options & SIGNED ? (unsigned long)LONG_MAX + is_negative : ULONG_MAX;
    if (overflows || value > limit) {
        itm_set_errno(ERANGE);
        return limit;
    }
    return is_negative ? -value : value;
}

#define DEFINE(type, name, options)                              \
    type itm_libc_##name(const char *text, char **end, int base) \
    {                                                            \
        return (type)parse(text, end, base, options, NULL);      \
    }

#define DEFINE_WITH_LOCALE(type, name, options)                                       \
    DEFINE(type, name, options)                                                       \
    type itm_libc_##name##_l(const char *text, char **end, int base, locale_t locale) \
    {                                                                                 \
        return (type)parse(text, end, base, options, locale);                         \
    }

#define DEFINE_FAMILY(prefix, options)                            \
    DEFINE_WITH_LOCALE(long, prefix##l, (options) | SIGNED)       \
    DEFINE_WITH_LOCALE(long long, prefix##ll, (options) | SIGNED) \
    DEFINE(intmax_t, prefix##imax, (options) | SIGNED)            \
    DEFINE_WITH_LOCALE(unsigned long, prefix##ul, options)        \
    DEFINE_WITH_LOCALE(unsigned long long, prefix##ull, options)  \
    DEFINE(uintmax_t, prefix##umax, options)

DEFINE_FAMILY(strto, 0)
DEFINE_FAMILY(__isoc23_strto, BINARY_PREFIX)

int itm_libc_atoi(const char *text)
{
    return (int)itm_libc_strtol(text, NULL, 10);
}

long itm_libc_atol(const char *text)
{
    return itm_libc_strtol(text, NULL, 10);
}

long long itm_libc_atoll(const char *text)
{
    return itm_libc_strtoll(text, NULL, 10);
}
