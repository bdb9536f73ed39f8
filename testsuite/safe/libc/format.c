/* snprintf and its kin against glibc. */
#include "differential.h"

#include <itm-alt/libc.h>
#include <printf.h>
#include <wchar.h>

#pragma GCC diagnostic ignored "-Wformat"
#pragma GCC diagnostic ignored "-Wformat-extra-args"
#pragma GCC diagnostic ignored "-Wformat-overflow"
#pragma GCC diagnostic ignored "-Wformat-truncation"

static void add_conversion(char *format, const char *position, const char *ending)
{
    strcat(format, ONE_OF("", "", " ", "text", "%%"));
    strcat(strcat(format, "%"), position);
    for (size_t flags = below(3); flags; flags--)
        strcat(format, ONE_OF("-", "+", " ", "#", "'", "I"));
    /* With a numbered, negative width, glibc wrongly pads on the right with zeros. */
    strcat(format, *position ? "" : ONE_OF("", "", "0"));
    strcat(format, *position ? ONE_OF("", "9", "*1$") : ONE_OF("", "", "1", "12", "70", "600"));
    strcat(format, *position ? ONE_OF("", ".2", ".*1$") : ONE_OF("", "", ".", ".3", ".65", ".530"));
    strcat(format, ending);
}

/* A conversion for each of ARGUMENTS. */
static const char *ending_for(size_t argument)
{
    switch (argument) {
    case 1:
        return ONE_OF("d", "i", "u", "x", "X", "o", "c", "hd", "hhu", "lc");
    case 2:
        return "s";
    case 3:
        return ONE_OF("ld", "llu", "zx", "td", "jd", "p");
    case 4:
        return ONE_OF("f", "e", "G", "a", "lf");
    case 5:
        return ONE_OF("Lf", "Lg", "LA");
    default:
        return ONE_OF("ls", "S");
    }
}

#define ARGUMENTS \
    byte % 90 - 9, b, (long)(n * 0x123456789abcdef), 1.0 / (byte - 'b'), n * 1e20L / 7, wide

static wchar_t wide[] = L"wide \u00e9\u20ac";

static void format_and_text(char *format, char *text)
{
    if (!getenv("TEST_LOCALE"))
        setlocale(LC_CTYPE, below(4) ? "C.UTF-8" : "C");
    for (size_t i = below(4) ? below(20) : below(200); i--;)
        text[i] = (char)('a' + below(26));
    size_t count = below(7);
    bool is_numbered = below(3) == 0;
    for (size_t i = 1; i <= count; i++) {
        size_t argument = is_numbered ? count + 1 - i : i;
        char position[] = {(char)('0' + argument), '$', '\0'};
        add_conversion(format, is_numbered ? position : "", ending_for(argument));
    }
    if (!is_numbered && below(4) == 0)
        add_conversion(format, "", ONE_OF("m", "%", "y"));
}

/* What a failed call has written is unspecified. */
static long settled(int length, char *out)
{
    if (length < 0)
        memset(out, 0, AREA - STRIPE);
    return length;
}

static long moved(int length, char *out, char **block)
{
    if (length >= 0) {
        strncpy(out, *block, AREA - STRIPE);
        free(*block);
    }
    return length;
}

enum function {
    VSNPRINTF,
    VSPRINTF,
    VASPRINTF
};

ITM_SAFE NOINLINE static long with_list(enum function function, char *out, size_t size,
                                        const char *format, ...)
{
    char *block;
    va_list list;
    va_start(list, format);
    long length = function == VSNPRINTF  ? settled(vsnprintf(out, size, format, list), out)
                  : function == VSPRINTF ? vsprintf(out, format, list)
                                         : moved(vasprintf(&block, format, list), out, &block);
    va_end(list);
    return length;
}

#define COUNT(type, index) ((type *)(out + 1024 - (uintptr_t)out % 8 + 8 * (index)))

/* Two characters just before the guard page, with no terminator. */
static long wide_array(char *out, const char *in_last_stripe)
{
    wchar_t *end = (wchar_t *)(((uintptr_t)in_last_stripe | (STRIPE - 1)) + 1);
    end[-2] = end[-1] = L'e';
    return snprintf(out, STRIPE, "%.2ls", end - 2);
}

// clang-format off
#define FORMATS(X) \
    X(snprintf, settled(snprintf(out, n, a, ARGUMENTS), out)) \
    X(snprintf_roomy, settled(snprintf(out, AREA - STRIPE, a, ARGUMENTS), out)) \
    X(snprintf_measuring, snprintf(NULL, 0, a, ARGUMENTS)) \
    X(vsnprintf, with_list(VSNPRINTF, out, n, a, ARGUMENTS)) \
    X(asprintf, ({ char *block; moved(asprintf(&block, a, ARGUMENTS), out, &block); })) \
    X(vasprintf, with_list(VASPRINTF, out, 0, a, ARGUMENTS))

#define FIXED_FORMATS(X) \
    X(sprintf, sprintf(out, "%s=%*d|%-*.*s|", b, byte % 50 - 25, byte, 9 - (int)n, byte - 99, b)) \
    X(old_lengths, sprintf(out, "%qd %Lx", -1LL - (long long)n, ~0ULL)) \
    X(sprintf_as_copy, (sprintf(out, "%s", b), 0)) \
    X(sprintf_literal, sprintf(out, "literal")) \
    X(vsprintf, with_list(VSPRINTF, out, 0, "%5s%c%s", b, '\0', b)) \
    X(null_strings, snprintf(out, n, "%s %.3s %ls", (char *)NULL, (char *)NULL, (wchar_t *)NULL)) \
    X(array, (b[in->b_length] = '!', snprintf(out, n, "%.*s", (int)in->b_length + 1, b))) \
    X(wide_array, wide_array(out, b + in->b_length)) \
    X(counts, snprintf(out, n, "%s%hhn%300d%hn.%n.%ln", b, COUNT(signed char, 0), byte, \
                       COUNT(short, 1), COUNT(int, 2), COUNT(long, 3))) \
    X(many_arguments, snprintf(out, n, TEN("%d%g%s"), TEN_TIMES(byte, 0.5, "x"))) \
    X(too_wide, settled(snprintf(out, n, "%99999999999d", 1), out)) \
    X(unfinished, settled(snprintf(out, n, "%s %", b), out)) \
    X(registered, snprintf(out, n, "%s %W %s", b, byte, b))
// clang-format on

#define TEN(text) text text text text text text text text text text
#define TWICE(...) __VA_ARGS__, __VA_ARGS__
#define TEN_TIMES(...) TWICE(TWICE(TWICE(__VA_ARGS__))), TWICE(__VA_ARGS__)

DIFFERENTIAL_CASE(random_formats, FORMATS, 250, format_and_text)
// cppcheck-suppress [invalidPrintfArgType_uint, nullPointer]
DIFFERENTIAL_CASE(compare_fixed_formats, FIXED_FORMATS, 25, format_and_text)

static int print_in_brackets(FILE *stream, const struct printf_info *info,
                             const void *const *values)
{
    (void)info;
    return fprintf(stream, "[%d]", *(const int *)values[0]);
}

static int takes_an_int(const struct printf_info *info, size_t count, int *types, int *sizes)
{
    (void)info;
    (void)sizes;
    if (count)
        types[0] = PA_INT;
    return 1;
}

static void fixed_formats(void)
{
    CHECK_EQ(register_printf_specifier('W', print_in_brackets, takes_an_int), 0);
    compare_fixed_formats();
}

/* glibc would take seconds over this. */
static void a_result_beyond_int_is_an_error(void)
{
    static char out[4];
    __transaction_atomic
    {
        CHECK_EQ(snprintf(out, sizeof out, "%*s%*s", INT32_MAX, "", 1 + never, ""), -1);
        CHECK_EQ(errno, EOVERFLOW);
        if (never)
            __transaction_cancel;
    }
}

TEST_CASES(CASE(random_formats), CASE(fixed_formats), CASE(a_result_beyond_int_is_an_error));
