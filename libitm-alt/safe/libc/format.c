/* snprintf and its kin. Strings and counts go through barriers here, and libc formats every other
 * conversion, one at a time, into private memory. No function here uses up its va_list, and each
 * that returns false has set errno. */
#include "safe/libc/conversion.h"
#include "safe/libc/direct_writes.h"
#include "safe/libc/reader.h"
#include "safe/libc/scratch.h"

#include <limits.h>
#include <wchar.h>

int __vasprintf_chk(char **result, int flag, const char *format, va_list list);

struct output {
    char *to;
    size_t room;   /* what is left, without the terminator */
    size_t length; /* of the whole result, whether it fits or not */
};

/* A conversion whose width and precision are known. */
struct field {
    const struct itm_conversion *conversion;
    int width, precision;
};

static bool fail(int error)
{
    itm_set_errno(error);
    return false;
}

/* Accounts for `size` bytes, and returns how many of them fit. */
static size_t advance(struct output *output, size_t size)
{
    size_t fitting = itm_smaller(size, output->room);
    output->length += size;
    output->room -= fitting;
    output->to += fitting;
    return fitting;
}

static void put(struct output *output, void *(*copy)(void *, const void *, size_t),
                const char *bytes, size_t size)
{
    char *to = output->to;
    if ((size = advance(output, size)))
        copy(to, bytes, size);
}

static void pad(struct output *output, size_t size)
{
    char *to = output->to;
    if ((size = advance(output, size)))
        _ITM_memsetW(to, ' ', size);
}

static void put_string(struct output *output, struct field field, const char *text)
{
    size_t length =
        itm_libc_strnlen(text, field.precision < 0 ? SIZE_MAX : (size_t)field.precision);
    size_t width = (size_t)labs(field.width), padding = width > length ? width - length : 0;
    bool is_flush_left = field.width < 0 || strchr(field.conversion->flags, '-');
    pad(output, is_flush_left ? 0 : padding);
    put(output, _ITM_memmoveRtWt, text, length);
    pad(output, is_flush_left ? padding : 0);
}

static int call_libc(char *to, size_t size, struct field field, const struct itm_argument *value)
{
    const struct itm_conversion *conversion = field.conversion;
    char format[sizeof "%*.*" + sizeof conversion->flags + sizeof conversion->length] = "%";
    char *end = stpcpy(stpcpy(stpcpy(format + 1, conversion->flags), "*.*"), conversion->length);
    *end = conversion->letter;

    int error_to_show = conversion->letter == 'm' ? (int)_ITM_RU4((uint32_t *)&errno) : 0;
    int before = itm_borrow_errno(), length;
    errno = error_to_show;
    if (value->type == ITM_WORD_ARGUMENT)
        length = snprintf(to, size, format, field.width, field.precision, value->word);
    else if (value->type == ITM_DOUBLE_ARGUMENT)
        length = snprintf(to, size, format, field.width, field.precision, value->real);
    else if (value->type == ITM_LONG_DOUBLE_ARGUMENT)
        length = snprintf(to, size, format, field.width, field.precision, value->long_real);
    else
        length = snprintf(to, size, format, field.width, field.precision, value->integer);
    if (length >= 0)
        errno = 0;
    itm_return_errno(before);
    return length;
}

static bool put_value(struct output *output, struct field field, const struct itm_argument *value)
{
    struct itm_scratch scratch;
    char *text = itm_take_scratch(&scratch, sizeof scratch.small);
    int length = call_libc(text, sizeof scratch.small, field, value);
    size_t needed = length < 0 ? 0 : itm_smaller((size_t)length, output->room) + 1;
    if (needed > sizeof scratch.small) {
        text = itm_take_scratch(&scratch, needed);
        length = text ? call_libc(text, needed, field, value) : -1;
    }
    if (length >= 0)
        put(output, _ITM_memcpyRnWt, text, (size_t)length);
    itm_release_scratch(&scratch);
    return text ? length >= 0 : fail(ENOMEM);
}

/* With a precision, the array may end as soon as that many bytes have been made of it. */
static size_t count_wide_characters(const wchar_t *text, int precision)
{
    size_t count = 0, bytes = 0;
    mbstate_t state = {0};
    for (wchar_t wide; (precision < 0 || bytes < (size_t)precision) &&
                       (wide = (wchar_t)_ITM_RU4((const uint32_t *)&text[count]));) {
        char converted[MB_LEN_MAX];
        int before = errno;
        size_t size = wcrtomb(converted, wide, &state);
        errno = before;
        count++;
        if (size == (size_t)-1)
            break;
        bytes += size;
    }
    return count;
}

static bool put_wide_string(struct output *output, struct field field, const wchar_t *text)
{
    struct itm_scratch scratch;
    size_t size = count_wide_characters(text, field.precision) * sizeof *text;
    struct itm_argument copy = {ITM_WORD_ARGUMENT,
                                .word = (void *)itm_private_text(&scratch, text, size)};
    bool succeeded = put_value(output, field, &copy);
    itm_release_scratch(&scratch);
    return succeeded;
}

static int amount_of(struct itm_amount amount, const struct itm_argument *arguments)
{
    return amount.argument ? arguments[amount.argument].integer : amount.value;
}

static bool convert(struct output *output, const struct itm_conversion *conversion,
                    const struct itm_argument *arguments)
{
    _Static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__, "a count's low bytes come first");
    const struct itm_argument *value = &arguments[conversion->argument];
    struct field field = {conversion, amount_of(conversion->width, arguments),
                          amount_of(conversion->precision, arguments)};
    char letter = conversion->letter;
    if (letter == 'n')
        _ITM_memcpyRnWt(value->word, &output->length, conversion->integer_size);
    else if ((letter != 's' && letter != 'S') || !value->word)
        return put_value(output, field, value);
    else if (letter == 'S' || conversion->length[0])
        return put_wide_string(output, field, value->word);
    else
        put_string(output, field, value->word);
    return true;
}

static bool convert_all(struct output *output, const char *format,
                        const struct itm_argument *arguments)
{
    struct itm_conversion conversion;
    for (struct itm_format_parser parser = {.at = format};;) {
        const char *literal = parser.at;
        parser.at = strchrnul(literal, '%');
        put(output, _ITM_memcpyRnWt, literal, (size_t)(parser.at - literal));
        if (output->length > INT_MAX)
            return fail(EOVERFLOW);
        if (!*parser.at)
            return true;
        itm_parse_conversion(&parser, &conversion);
        if (!convert(output, &conversion, arguments))
            return false;
    }
}

/* For a conversion that the program has registered, a malformed format, and the check that
 * _FORTIFY_SOURCE makes of a format with "%n". */
static bool leave_to_libc(struct output *output, int flag, const char *format, va_list list)
{
    itm_run_alone();
    struct itm_scratch scratch = {.holder = itm_new_holder()};
    if (!scratch.holder)
        return fail(ENOMEM);
    char *text;
    va_list copy;
    itm_libc_save_errno();
    va_copy(copy, list);
    int length = __vasprintf_chk(&text, flag, format, copy);
    va_end(copy);
    if (length >= 0) {
        *scratch.holder = text;
        put(output, _ITM_memcpyRnWt, text, (size_t)length);
    }
    itm_release_scratch(&scratch);
    return length >= 0;
}

/* Lets libc write through each "%n", and tells whether there is one. */
static bool save_counts(const char *format, const struct itm_argument *arguments)
{
    bool has_count = false;
    struct itm_conversion conversion;
    for (struct itm_format_parser parser = {.at = format}; (parser.at = strchr(parser.at, '%'));) {
        itm_parse_conversion(&parser, &conversion);
        if (conversion.letter == 'n') {
            itm_libc_save_bytes(arguments[conversion.argument].word, conversion.integer_size);
            has_count = true;
        }
    }
    return has_count;
}

/* No format has more arguments than this, unless it skips some. */
static size_t most_arguments(const char *format)
{
    size_t count = 0;
    for (; (format = strpbrk(format, "%*")); format++)
        count++;
    return count;
}

static bool print(struct output *output, int flag, const char *shared_format, va_list list)
{
    struct itm_scratch format_scratch, argument_scratch;
    const char *format =
        itm_private_text(&format_scratch, shared_format, itm_libc_strlen(shared_format));
    size_t most = most_arguments(format);
    struct itm_argument *arguments =
        itm_take_scratch(&argument_scratch, (most + 1) * sizeof *arguments);

    bool succeeded;
    if (!arguments)
        succeeded = fail(ENOMEM);
    else if (!itm_fetch_arguments(format, list, arguments, most) ||
             (flag > 0 && save_counts(format, arguments)))
        succeeded = leave_to_libc(output, flag, shared_format, list);
    else
        succeeded = convert_all(output, format, arguments);
    itm_release_scratch(&argument_scratch);
    itm_release_scratch(&format_scratch);
    return succeeded;
}

int itm_libc___vsnprintf_chk(char *to, size_t size, int flag, size_t room, const char *format,
                             va_list list)
{
    if (size > room)
        __chk_fail();
    char nowhere;
    struct output output = {size ? to : &nowhere, size ? size - 1 : 0, 0};
    bool succeeded = print(&output, flag, format, list);
    if (size)
        itm_end_text(output.to);
    return succeeded ? (int)output.length : -1;
}

int itm_libc___vsprintf_chk(char *to, int flag, size_t room, const char *format, va_list list)
{
    int length = itm_libc___vsnprintf_chk(to, room, flag, room, format, list);
    if (length >= 0 && (size_t)length >= room)
        __chk_fail();
    return length;
}

int itm_libc___vasprintf_chk(char **result, int flag, const char *format, va_list list)
{
    int length = itm_libc___vsnprintf_chk(NULL, 0, flag, 0, format, list);
    if (length < 0)
        return -1;
    size_t size = (size_t)length + 1;
    char *text = itm_allocate(size);
    if (!text) {
        itm_set_errno(ENOMEM);
        return -1;
    }
    if (itm_libc___vsnprintf_chk(text, size, flag, size, format, list) < 0) {
        _ITM_free(text);
        return -1;
    }
    itm_store_pointer(result, text);
    return length;
}

int itm_libc_vsnprintf(char *to, size_t size, const char *format, va_list list)
{
    return itm_libc___vsnprintf_chk(to, size, 0, SIZE_MAX, format, list);
}

int itm_libc_vsprintf(char *to, const char *format, va_list list)
{
    return itm_libc___vsprintf_chk(to, 0, SIZE_MAX, format, list);
}

int itm_libc_vasprintf(char **result, const char *format, va_list list)
{
    return itm_libc___vasprintf_chk(result, 0, format, list);
}

#define UNPACK(...) __VA_ARGS__
#define DEFINE_VARIADIC(name, with_list, parameters, arguments)            \
    int itm_libc_##name(UNPACK parameters, const char *format, ...)        \
    {                                                                      \
        va_list list;                                                      \
        va_start(list, format);                                            \
        int length = itm_libc_##with_list(UNPACK arguments, format, list); \
        va_end(list);                                                      \
        return length;                                                     \
    }

// clang-format off
DEFINE_VARIADIC(snprintf, vsnprintf, (char *to, size_t size), (to, size))
DEFINE_VARIADIC(sprintf, vsprintf, (char *to), (to))
DEFINE_VARIADIC(asprintf, vasprintf, (char **result), (result))
DEFINE_VARIADIC(__snprintf_chk, __vsnprintf_chk, (char *to, size_t size, int flag, size_t room),
                (to, size, flag, room))
DEFINE_VARIADIC(__sprintf_chk, __vsprintf_chk, (char *to, int flag, size_t room), (to, flag, room))
DEFINE_VARIADIC(__asprintf_chk, __vasprintf_chk, (char **result, int flag), (result, flag))
// clang-format on
