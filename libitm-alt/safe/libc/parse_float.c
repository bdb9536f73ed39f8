/* atof and the strtod family. This file only finds how far a number can reach, so that the rest of
 * a long text is neither read nor copied. libc then parses a copy, and has the last word. */
#include "safe/libc/direct_writes.h"
#include "safe/libc/reader.h"
#include "safe/libc/scratch.h"

#include <langinfo.h>

static bool accept_all(struct itm_reader *reader, const char *bytes)
{
    while (*bytes && itm_accept(reader, (unsigned char)*bytes))
        bytes++;
    return !*bytes;
}

static void skip_sign(struct itm_reader *reader)
{
    if (!itm_accept(reader, '+'))
        itm_accept(reader, '-');
}

static void skip_digits(struct itm_reader *reader, bool is_hex)
{
    while (is_hex ? isxdigit(itm_current_byte(reader)) : isdigit(itm_current_byte(reader)))
        reader->at++;
}

static void skip_payload(struct itm_reader *reader)
{
    while (isalnum(itm_current_byte(reader)) || itm_current_byte(reader) == '_')
        reader->at++;
    itm_accept(reader, ')');
}

static void skip_number(struct itm_reader *reader, const char *decimal_point)
{
    skip_sign(reader);
    if (itm_accept(reader, 'i')) {
        accept_all(reader, "nfinity");
    } else if (itm_accept(reader, 'n')) {
        if (accept_all(reader, "an("))
            skip_payload(reader);
    } else {
        bool is_hex = accept_all(reader, "0x");
        skip_digits(reader, is_hex);
        if (accept_all(reader, decimal_point))
            skip_digits(reader, is_hex);
        if (itm_accept(reader, is_hex ? 'p' : 'e')) {
            skip_sign(reader);
            skip_digits(reader, false);
        }
    }
}

struct number {
    const char *text, *start; /* in shared memory: before and after the white space */
    const char *copy;
    char *end; /* in the copy */
    int errno_before;
    struct itm_scratch scratch;
};

/* A null locale stands for the thread's. */
static void prepare(struct number *number, const char *text, locale_t locale)
{
    struct itm_reader reader;
    itm_start_reading(&reader, text);
    itm_skip_space(&reader, locale);
    number->text = text;
    number->start = itm_position(&reader);
    skip_number(&reader, locale ? nl_langinfo_l(RADIXCHAR, locale) : nl_langinfo(RADIXCHAR));
    number->copy = itm_private_text(&number->scratch, number->start,
                                    (size_t)(itm_position(&reader) - number->start));
    number->errno_before = itm_borrow_errno();
}

static void finish(struct number *number, char **end)
{
    ptrdiff_t length = number->end - number->copy;
    itm_return_errno(number->errno_before);
    itm_release_scratch(&number->scratch);
    if (end)
        itm_store_pointer(end, length ? number->start + length : number->text);
}

#define DEFINE(type, name)                                                                        \
    static type parse_with_##name(const char *text, char **end, locale_t locale)                  \
    {                                                                                             \
        struct number number;                                                                     \
        prepare(&number, text, locale);                                                           \
        type value =                                                                              \
            locale ? name##_l(number.copy, &number.end, locale) : name(number.copy, &number.end); \
        finish(&number, end);                                                                     \
        return value;                                                                             \
    }                                                                                             \
    type itm_libc_##name(const char *text, char **end)                                            \
    {                                                                                             \
        return parse_with_##name(text, end, NULL);                                                \
    }                                                                                             \
    type itm_libc_##name##_l(const char *text, char **end, locale_t locale)                       \
    {                                                                                             \
        return parse_with_##name(text, end, locale);                                              \
    }

DEFINE(float, strtof)
DEFINE(double, strtod)
DEFINE(long double, strtold)
#if __HAVE_FLOAT128
DEFINE(_Float32, strtof32)
DEFINE(_Float64, strtof64)
DEFINE(_Float128, strtof128)
DEFINE(_Float32x, strtof32x)
DEFINE(_Float64x, strtof64x)
#endif

double itm_libc_atof(const char *text)
{
    return itm_libc_strtod(text, NULL);
}
