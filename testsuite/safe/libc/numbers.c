/* Parsing, <math.h>, sorting and rand_r against glibc. The header comes after the system's. */
#include "differential.h"

#include <ctype.h>
#include <inttypes.h>
#include <math.h>

#include <itm-alt/libc.h>

static void repeat(char *text, const char *piece, size_t times)
{
    while (times--)
        strcat(text, piece);
}

static void nearly_a_number(char *a, char *b)
{
    (void)b;
    repeat(a, ONE_OF(" ", "\t", "\n"), below(8) ? below(2) : below(150));
    strcat(a, ONE_OF("", "", "", "-", "-", "+", "+-"));
    strcat(a, ONE_OF("", "", "", "", "0", "0x", "0X", "0b", ".", "inf", "INFINITY", "infinit",
                     "nan", "NAN(", "nan(0x1f)", "nan(a_1)", "in", "n"));
    repeat(a, "0", below(12) ? 0 : below(600));
    for (size_t pieces = below(5); pieces; pieces--)
        strcat(a, ONE_OF("1", "7", "09", "314159", "f", "Z", ".", ",", "e", "E-", "e+5", "e999",
                         "e-320", "e-9999", "p", "P-3", ")", " ", "\xb1", "\u066b", "@", "[", "/",
                         ":", "9223372036854775807", "9223372036854775808", "18446744073709551615",
                         "18446744073709551616", "7fffffffffffffff", "2147483648"));
}

static int base_for(size_t n)
{
    static const int bases[] = {0, 0, 0, 10, 10, 16, 16, 8, 2, 36, 17, 34, 1, 37, -1};
    return bases[n % LENGTH(bases)];
}

/* The end is stored in shared memory. An invalid base leaves it alone. */
#define PARSED(call)                                               \
    ({                                                             \
        char **end = (char **)(out + STRIPE - (uintptr_t)out % 8); \
        *end = NULL;                                               \
        KEEP(call);                                                \
        long length = offset(*end, a);                             \
        *end = NULL;                                               \
        length;                                                    \
    })
#define INTEGER(X, name) X(name, PARSED(name(a, end, base_for(n))))
#define INTEGER_L(X, name) \
    INTEGER(X, name) X(name##_l, PARSED(name##_l(a, end, base_for(n), locale)))
#define REAL(X, name) X(name, PARSED(name(a, end))) X(name##_l, PARSED(name##_l(a, end, locale)))

/* glibc declares these pure, so that errno means nothing after them. */
#define WITHOUT_ERRNO(call) (KEEP(call), forget_errno())

ITM_SAFE NOINLINE static long forget_errno(void)
{
    return errno = 0;
}

// clang-format off
#define PARSERS(X) \
    INTEGER_L(X, strtol) INTEGER_L(X, strtoll) INTEGER_L(X, strtoul) INTEGER_L(X, strtoull) \
    INTEGER(X, strtoimax) INTEGER(X, strtoumax) INTEGER(X, strtoq) INTEGER(X, strtouq) \
    REAL(X, strtof) REAL(X, strtod) REAL(X, strtold) REAL(X, strtof32) REAL(X, strtof64) \
    REAL(X, strtof128) REAL(X, strtof32x) REAL(X, strtof64x) \
    X(atoi, WITHOUT_ERRNO(atoi(a))) X(atol, WITHOUT_ERRNO(atol(a))) \
    X(atoll, WITHOUT_ERRNO(atoll(a))) X(atof, WITHOUT_ERRNO(atof(a))) \
    X(no_end, strtol(a, NULL, 0) ^ (strtod(a, NULL) > 1))
// clang-format on

DIFFERENTIAL_CASE(parsing, PARSERS, 250, nearly_a_number)

static void two_reals(char *a, char *b)
{
    strcpy(a, ONE_OF("0", "-0", "1", "-1", "0.5", "2.75", "-3.5", "1e4", "-1e4", "1e30", "1e-40",
                     "1e308", "inf", "-inf"));
    strcpy(b, ONE_OF("0", "1", "-1", "0.25", "3", "-700", "20000", "inf"));
}

#define X1 strtod(a, NULL)
#define X2 strtod(b, NULL)
#define FINITE(x) (isinf(x) ? 0 : (x))
#define SMALL(x) (int)fmin(x, 30)
#define OUT(type, index) ((type *)((uintptr_t)out / 16 * 16 + STRIPE) + (index))

/* Different paths may make NaNs of different signs. */
#define SAME_NAN(call)                  \
    ({                                  \
        __auto_type value = (call);     \
        isnan(value) ? 1 : KEEP(value); \
    })
#define UNARY(X, name) X(name, SAME_NAN(name(X1)))
#define BINARY(X, name) X(name, SAME_NAN(name(X1, X2)))
#define TO_INTEGER(X, name) X(name, name(FINITE(X1) / 1e300))

// clang-format off
#define MATH_IN(X, T, S) \
    UNARY(X, sqrt##S) UNARY(X, log##S) UNARY(X, exp##S) BINARY(X, pow##S) BINARY(X, fmod##S) \
    X(ldexp##S, SAME_NAN(ldexp##S(X1, (int)FINITE(X2)))) \
    X(frexp##S, SAME_NAN(frexp##S(FINITE(X1), OUT(int, 0)))) \
    X(modf##S, SAME_NAN(modf##S(X1, OUT(T, 0)))) \
    X(remquo##S, SAME_NAN(remquo##S(X1, X2, OUT(int, 0)))) \
    X(lgamma##S##_r, SAME_NAN(lgamma##S##_r(X1, OUT(int, 0)))) \
    X(lgamma##S, (SAME_NAN(lgamma##S(X1)), signgam))

#define MATH(X) \
    MATH_IN(X, double, ) MATH_IN(X, float, f) MATH_IN(X, long double, l) \
    UNARY(X, acos) UNARY(X, acosh) UNARY(X, asin) UNARY(X, atanh) UNARY(X, cosh) UNARY(X, sinh) \
    UNARY(X, exp2) UNARY(X, exp10) UNARY(X, expm1) UNARY(X, log10) UNARY(X, log1p) UNARY(X, log2) \
    UNARY(X, logb) UNARY(X, erfc) UNARY(X, tgamma) UNARY(X, j0) UNARY(X, y1) UNARY(X, significand) \
    UNARY(X, atan) UNARY(X, tanh) UNARY(X, cbrt) UNARY(X, floor) UNARY(X, rint) UNARY(X, nextup) \
    BINARY(X, atan2) BINARY(X, hypot) BINARY(X, remainder) BINARY(X, fdim) BINARY(X, nextafter) \
    TO_INTEGER(X, lround) TO_INTEGER(X, llrint) X(ilogb, ilogb(X1)) X(llogb, llogb(X1)) \
    X(yn, SAME_NAN(yn(SMALL(fabs(X2)), X1))) \
    X(sin, SAME_NAN(sin(FINITE(X1)))) \
    X(sincos, (sincos(FINITE(X1), OUT(double, 0), OUT(double, 1)), 0)) \
    X(narrowed_sqrt, SAME_NAN((float)sqrt(strtof(a, NULL)))) \
    X(errno_is_cleared, (log(X1) > 0) + (errno = 0) + (X2 > 0)) \
    X(output_was_written, (*OUT(int, 0) = 77, frexp(FINITE(X1), OUT(int, 0)), *OUT(int, 0)))
// clang-format on

DIFFERENTIAL_CASE(calculating, MATH, 30, two_reals)

static void letters(char *a, char *b)
{
    (void)b;
    for (size_t i = below(4) ? below(60) : below(900); i--;)
        a[i] = (char)('a' + below(9));
}

/* Only the first byte counts, so that equal elements show whether the sort is stable. */
ITM_SAFE static int by_first_byte(const void *left, const void *right)
{
    return *(const char *)left - *(const char *)right;
}

static int directions[] = {1, -1};

ITM_SAFE static int in_direction(const void *left, const void *right, void *direction)
{
    return by_first_byte(left, right) * *(int *)direction;
}

static int without_clone(const void *left, const void *right)
{
    return *(const char *)right - *(const char *)left;
}

static long sort_and_search(char *array, size_t count, size_t size, char key)
{
    qsort(array, count, size, by_first_byte);
    return offset(bsearch(&key, array, count, size, by_first_byte), array);
}

#define SIZE (n % 8 ? n % 8 : 70)

// clang-format off
#define ORDERS(X) \
    X(qsort_and_bsearch, sort_and_search(a, in->a_length / SIZE, SIZE, (char)byte)) \
    X(qsort_r, (qsort_r(a, in->a_length / SIZE, SIZE, in_direction, &directions[byte & 1]), 0)) \
    X(qsort_without_clone, (qsort(a, in->a_length / SIZE, SIZE, without_clone), 0)) \
    X(rand_r, (*OUT(unsigned, 0) += (unsigned)n, rand_r(OUT(unsigned, 0))))
// clang-format on

DIFFERENTIAL_CASE(sorting, ORDERS, 60, letters)

TEST_CASES(CASE(parsing), CASE(calculating), CASE(sorting));
