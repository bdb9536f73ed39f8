/* Lets the transactions of a C file call libc: <string.h>, <ctype.h>, <math.h>, numbers, sorting,
 * allocation, snprintf and assert. Include it anywhere after the feature macros, such as
 * _GNU_SOURCE. Instrumented code then calls a replacement with barriers, and all other code calls
 * libc itself.
 *
 * C++ does not allow these declarations. There, itm-g++ does the same without a header. */
#ifndef ITM_ALT_LIBC_H
#define ITM_ALT_LIBC_H

#include <assert.h>
#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <libitm.h>
#include <malloc.h>
#include <math.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <strings.h>

#if ITM_HAS_TRANSACTIONS && defined __GLIBC__ && !defined __cplusplus
#pragma GCC system_header
#ifndef __USE_ISOC99
#error "<itm-alt/libc.h> needs C99 or later"
#endif
// clang-format off

/* A call keeps its place in GCC's model of memory, so a replacement is `pure` if the original is.
 * ITM_SAFE comes last, because the types must still be equal when the wrap is checked.
 * Each wrap has a name of its own, because one on a second declaration crashes GCC. */
#define ITM_WRAP(original, replacement, ...) \
    extern __typeof__(original) itm_wrap_##original __asm__("itm_libc_" #replacement) \
        __attribute__((transaction_wrap(original), __VA_ARGS__)) ITM_SAFE;
#define ITM_READS(name) ITM_WRAP(name, name, __pure__)
#define ITM_WRITES(name) ITM_WRAP(name, name, )

/* GCC turns calls into calls of other built-ins, which are declarations of their own. */
#define ITM_BUILTIN_READS(name) ITM_WRAP(__builtin_##name, name, __pure__)
#define ITM_BUILTIN_WRITES(name) ITM_WRAP(__builtin_##name, name, )

#define ITM_HARMLESS(name) extern __typeof__(name) name ITM_PURE;

ITM_BUILTIN_READS(strlen) ITM_BUILTIN_READS(strnlen) ITM_BUILTIN_READS(memchr)
ITM_BUILTIN_READS(strchr) ITM_BUILTIN_READS(strrchr) ITM_BUILTIN_READS(strstr)
ITM_BUILTIN_READS(strspn) ITM_BUILTIN_READS(strcspn) ITM_BUILTIN_READS(strpbrk)
ITM_BUILTIN_READS(memcmp) ITM_BUILTIN_READS(strcmp) ITM_BUILTIN_READS(strncmp)
ITM_BUILTIN_READS(strcasecmp) ITM_BUILTIN_READS(strncasecmp)
ITM_BUILTIN_WRITES(strcpy) ITM_BUILTIN_WRITES(stpcpy) ITM_BUILTIN_WRITES(mempcpy)
ITM_BUILTIN_WRITES(strncpy) ITM_BUILTIN_WRITES(stpncpy)
ITM_BUILTIN_WRITES(strcat) ITM_BUILTIN_WRITES(strncat)
ITM_BUILTIN_WRITES(strdup) ITM_BUILTIN_WRITES(strndup) ITM_BUILTIN_WRITES(realloc)
ITM_BUILTIN_WRITES(sprintf) ITM_BUILTIN_WRITES(snprintf)
ITM_BUILTIN_WRITES(vsprintf) ITM_BUILTIN_WRITES(vsnprintf)
ITM_BUILTIN_WRITES(__memcpy_chk) ITM_BUILTIN_WRITES(__memmove_chk)
ITM_BUILTIN_WRITES(__mempcpy_chk) ITM_BUILTIN_WRITES(__memset_chk)
ITM_BUILTIN_WRITES(__strcpy_chk) ITM_BUILTIN_WRITES(__stpcpy_chk)
ITM_BUILTIN_WRITES(__strncpy_chk) ITM_BUILTIN_WRITES(__stpncpy_chk)
ITM_BUILTIN_WRITES(__strcat_chk) ITM_BUILTIN_WRITES(__strncat_chk)
ITM_BUILTIN_WRITES(__sprintf_chk) ITM_BUILTIN_WRITES(__snprintf_chk)
ITM_BUILTIN_WRITES(__vsprintf_chk) ITM_BUILTIN_WRITES(__vsnprintf_chk)
ITM_HARMLESS(__builtin_va_start) ITM_HARMLESS(__builtin_va_copy) ITM_HARMLESS(__builtin_va_end)

/* realloc(NULL, size) becomes this one. */
extern void *itm_wrap_malloc(size_t) __asm__("_ITM_malloc")
    __attribute__((transaction_wrap(__builtin_malloc))) ITM_SAFE;

/* ISO C */
ITM_READS(strlen) ITM_READS(memchr) ITM_READS(strchr) ITM_READS(strrchr) ITM_READS(strstr)
ITM_READS(strspn) ITM_READS(strcspn) ITM_READS(strpbrk)
ITM_READS(memcmp) ITM_READS(strcmp) ITM_READS(strncmp) ITM_READS(strcoll) ITM_WRITES(strxfrm)
ITM_READS(strcasecmp) ITM_READS(strncasecmp)
ITM_WRITES(realloc) ITM_WRITES(reallocarray)
ITM_WRITES(memalign) ITM_WRITES(valloc) ITM_WRITES(pvalloc)
ITM_WRITES(strtof) ITM_WRITES(strtod) ITM_WRITES(strtold) ITM_WRITES(qsort) ITM_WRITES(bsearch)
ITM_HARMLESS(abort) ITM_HARMLESS(abs) ITM_HARMLESS(labs) ITM_HARMLESS(llabs)
ITM_HARMLESS(isalnum) ITM_HARMLESS(isalpha) ITM_HARMLESS(isblank) ITM_HARMLESS(iscntrl)
ITM_HARMLESS(isdigit) ITM_HARMLESS(isgraph) ITM_HARMLESS(islower) ITM_HARMLESS(isprint)
ITM_HARMLESS(ispunct) ITM_HARMLESS(isspace) ITM_HARMLESS(isupper) ITM_HARMLESS(isxdigit)

/* Declared here in full, because NDEBUG may be defined now and not later. */
extern void __assert_fail(const char *, const char *, unsigned, const char *) ITM_PURE ITM_NORETURN;
extern void __assert_perror_fail(int, const char *, unsigned, const char *) ITM_PURE ITM_NORETURN;

#if (defined __GLIBC_USE_C2X_STRTOL && __GLIBC_USE_C2X_STRTOL) || \
    (defined __GLIBC_USE_C23_STRTOL && __GLIBC_USE_C23_STRTOL)
#define ITM_PARSES(name) ITM_WRAP(name, __isoc23_##name, )
#else
#define ITM_PARSES(name) ITM_WRAP(name, name, )
#endif
ITM_PARSES(strtol) ITM_PARSES(strtoll) ITM_PARSES(strtoimax)
ITM_PARSES(strtoul) ITM_PARSES(strtoull) ITM_PARSES(strtoumax)

/* GCC does not inline a function that is wrapped or pure. So where glibc defines one inline, only
 * what that definition calls is declared. */
#ifndef __USE_EXTERN_INLINES
ITM_READS(atoi) ITM_READS(atol) ITM_READS(atoll) ITM_READS(atof)
ITM_HARMLESS(tolower) ITM_HARMLESS(toupper)
#endif

#if __USE_FORTIFY_LEVEL > 0
#define ITM_FORTIFIED(name)
#else
#define ITM_FORTIFIED(name) ITM_WRAP(name, name, )
#endif
ITM_FORTIFIED(strcpy) ITM_FORTIFIED(strncpy) ITM_FORTIFIED(strcat) ITM_FORTIFIED(strncat)
ITM_FORTIFIED(sprintf) ITM_FORTIFIED(snprintf) ITM_FORTIFIED(vsprintf) ITM_FORTIFIED(vsnprintf)

/* GCC has replacements for these, but not with -fno-builtin. */
#ifdef __has_builtin
#if !__has_builtin(memcpy) || !__has_builtin(memmove) || !__has_builtin(memset)
ITM_FORTIFIED(memcpy) ITM_FORTIFIED(memmove) ITM_FORTIFIED(memset)
#endif
#endif

#ifdef __USE_ISOC11
ITM_WRITES(aligned_alloc)
#endif

/* POSIX */
#ifdef __USE_POSIX
ITM_WRITES(strtok_r)
#endif
#ifdef __USE_POSIX199506
ITM_WRITES(rand_r)
#endif
#ifdef __USE_XOPEN2K
ITM_WRITES(posix_memalign)
#endif
#if defined __USE_MISC || defined __USE_XOPEN
ITM_WRITES(memccpy) ITM_HARMLESS(isascii) ITM_HARMLESS(toascii)
#endif
#if defined __USE_XOPEN_EXTENDED || defined __USE_XOPEN2K8 || __GLIBC_USE(LIB_EXT2) || \
    __STDC_VERSION__ > 201710L
ITM_WRITES(strdup)
#endif
#if defined __USE_XOPEN2K8 || __GLIBC_USE(LIB_EXT2) || __STDC_VERSION__ > 201710L
ITM_WRITES(strndup)
#endif

#if defined __USE_MISC || !defined __USE_XOPEN2K8
ITM_WRAP(index, strchr, __pure__) ITM_WRAP(rindex, strrchr, __pure__)
ITM_WRAP(bcmp, memcmp, __pure__)
ITM_FORTIFIED(bcopy) ITM_FORTIFIED(bzero)
#endif

#ifdef __USE_XOPEN2K8
ITM_READS(strnlen) ITM_FORTIFIED(stpcpy) ITM_FORTIFIED(stpncpy)
ITM_READS(strcasecmp_l) ITM_READS(strncasecmp_l) ITM_READS(strcoll_l) ITM_WRITES(strxfrm_l)
ITM_HARMLESS(isalnum_l) ITM_HARMLESS(isalpha_l) ITM_HARMLESS(isblank_l) ITM_HARMLESS(iscntrl_l)
ITM_HARMLESS(isdigit_l) ITM_HARMLESS(isgraph_l) ITM_HARMLESS(islower_l) ITM_HARMLESS(isprint_l)
ITM_HARMLESS(ispunct_l) ITM_HARMLESS(isspace_l) ITM_HARMLESS(isupper_l) ITM_HARMLESS(isxdigit_l)
ITM_HARMLESS(tolower_l) ITM_HARMLESS(toupper_l)
#endif

/* BSD and GNU */
#ifdef __USE_MISC
ITM_WRITES(strsep) ITM_FORTIFIED(explicit_bzero)
ITM_WRAP(strtoq, strtoll, ) ITM_WRAP(strtouq, strtoull, )
#if __USE_FORTIFY_LEVEL > 0
ITM_WRITES(__explicit_bzero_chk)
#endif
#endif

/* glibc 2.38 moved these out of _GNU_SOURCE. */
#if defined __USE_GNU || (defined __USE_MISC && __GLIBC_PREREQ(2, 38))
ITM_READS(strchrnul) ITM_READS(strcasestr) ITM_READS(memmem) ITM_FORTIFIED(mempcpy)
#endif

#if defined __USE_MISC && __GLIBC_PREREQ(2, 38)
ITM_FORTIFIED(strlcpy) ITM_FORTIFIED(strlcat)
#if __USE_FORTIFY_LEVEL > 0
extern __typeof__(strlcpy) __strlcpy_alias, __strlcat_alias;
extern size_t __strlcpy_chk(char *, const char *, size_t, size_t);
extern size_t __strlcat_chk(char *, const char *, size_t, size_t);
ITM_WRAP(__strlcpy_alias, strlcpy, ) ITM_WRITES(__strlcpy_chk)
ITM_WRAP(__strlcat_alias, strlcat, ) ITM_WRITES(__strlcat_chk)
#endif
#endif

#ifdef __USE_GNU
ITM_READS(memrchr) ITM_READS(rawmemchr) ITM_READS(strverscmp) ITM_WRITES(qsort_r)
ITM_PARSES(strtol_l) ITM_PARSES(strtoll_l) ITM_PARSES(strtoul_l) ITM_PARSES(strtoull_l)
ITM_WRITES(strtof_l) ITM_WRITES(strtod_l) ITM_WRITES(strtold_l)
#if __HAVE_FLOAT128
ITM_WRITES(strtof32) ITM_WRITES(strtof64) ITM_WRITES(strtof128)
ITM_WRITES(strtof32x) ITM_WRITES(strtof64x)
ITM_WRITES(strtof32_l) ITM_WRITES(strtof64_l) ITM_WRITES(strtof128_l)
ITM_WRITES(strtof32x_l) ITM_WRITES(strtof64x_l)
#endif
#if __USE_FORTIFY_LEVEL > 1
ITM_WRITES(__asprintf_chk) ITM_WRITES(__vasprintf_chk)
#else
ITM_WRITES(asprintf) ITM_WRITES(vasprintf)
#endif
#endif

/* To GCC, a pointer to a transaction_safe comparator is not a pointer to an ordinary one. */
#define ITM_DEFINITION extern __inline __attribute__((__gnu_inline__))
#define ITM_FORWARDER ITM_DEFINITION __attribute__((__always_inline__, __artificial__))
#define ITM_COMPARATOR(name, ...) \
    typedef union __attribute__((__transparent_union__)) { \
        int (*__ordinary)(__VA_ARGS__); \
        int (*__safe)(__VA_ARGS__) ITM_SAFE; \
    } name;

ITM_COMPARATOR(itm_comparator, const void *, const void *)
ITM_FORWARDER void itm_qsort(void *__base, size_t __count, size_t __size, itm_comparator __compare)
{
    qsort(__base, __count, __size, __compare.__ordinary);
}
ITM_FORWARDER void *itm_bsearch(const void *__key, const void *__base, size_t __count,
                                size_t __size, itm_comparator __compare)
{
    return (bsearch)(__key, __base, __count, __size, __compare.__ordinary);
}
#undef bsearch
#define qsort(...) itm_qsort(__VA_ARGS__)
#define bsearch(...) itm_bsearch(__VA_ARGS__)

#ifdef __USE_GNU
ITM_COMPARATOR(itm_comparator_r, const void *, const void *, void *)
ITM_FORWARDER void itm_qsort_r(void *__base, size_t __count, size_t __size,
                               itm_comparator_r __compare, void *__argument)
{
    qsort_r(__base, __count, __size, __compare.__ordinary, __argument);
}
#define qsort_r(...) itm_qsort_r(__VA_ARGS__)
#endif

/* <math.h>. The runtime does not link libm, so the replacements are made here: each tells the
 * runtime what libm may write, and then calls it. */
ITM_PURE void itm_libc_save_errno(void);
ITM_PURE void itm_libc_save_bytes(void *start, size_t size);

#ifdef __OPTIMIZE__

/* GCC never emits an `extern inline` definition, but clones it for the transactions that call it.
 * So unless it is inlined, which an option that no caller has prevents, it exists only for them. */
#define ITM_CLONED_ONLY \
    ITM_DEFINITION __attribute__((__optimize__("O1", "inline", "pcc-struct-return")))
#define ITM_ERRNO itm_libc_save_errno()
#define ITM_OUT(pointer) itm_libc_save_bytes(pointer, sizeof *(pointer))
#define ITM_DEFINE_BUILTIN(type, name, parameters, arguments, ...) \
    ITM_DEFINE(type, __builtin_##name, name, parameters, arguments, __VA_ARGS__) \
    ITM_FORWARDER type name parameters { return __builtin_##name arguments; }

#else

/* Without optimization GCC discards such a definition too early. So it is inlined, and calls an
 * empty function, which is wrapped. */
static __inline void itm_skip_errno(void) {}
static __inline void itm_skip_bytes(void *start, size_t size) {}
extern void itm_wrap_errno(void) __asm__("itm_libc_save_errno")
    __attribute__((transaction_wrap(itm_skip_errno))) ITM_SAFE;
extern void itm_wrap_bytes(void *, size_t) __asm__("itm_libc_save_bytes")
    __attribute__((transaction_wrap(itm_skip_bytes))) ITM_SAFE;

#define ITM_CLONED_ONLY ITM_FORWARDER
#define ITM_ERRNO itm_skip_errno()
#define ITM_OUT(pointer) itm_skip_bytes(pointer, sizeof *(pointer))
#define ITM_DEFINE_BUILTIN(type, name, ...) ITM_DEFINE(type, name, name, __VA_ARGS__)

#endif

#define ITM_DEFINE(type, definition, name, parameters, arguments, ...) \
    extern type itm_libm_##name parameters __asm__(#name) ITM_PURE; \
    ITM_CLONED_ONLY type definition parameters { __VA_ARGS__; return itm_libm_##name arguments; }

#ifdef __NO_MATH_ERRNO__
#define ITM_SETS_ERRNO(type, name, parameters, arguments) ITM_HARMLESS(name)
#else
#define ITM_SETS_ERRNO(...) ITM_DEFINE_BUILTIN(__VA_ARGS__, ITM_ERRNO)
#endif
#define ITM_UNARY(result, T, name) ITM_SETS_ERRNO(result, name, (T __x), (__x))
#define ITM_BINARY(T, name, First, Second) \
    ITM_SETS_ERRNO(T, name, (First __x, Second __y), (__x, __y))
#define ITM_WITH_OUT(T, name, Out, ...) \
    ITM_DEFINE_BUILTIN(T, name, (T __x, Out *__out), (__x, __out), __VA_ARGS__; ITM_OUT(__out))
#if defined __USE_MISC || defined __USE_XOPEN
#define ITM_GAMMA(T, name) ITM_DEFINE_BUILTIN(T, name, (T __x), (__x), ITM_ERRNO; ITM_OUT(&signgam))
#else
#define ITM_GAMMA(T, name) ITM_UNARY(T, T, name)
#endif

/* GCC takes sin, cos and tan for functions that leave errno alone, and replaces no call of them. */
#define ITM_ISO_MATH(T, S) \
    ITM_UNARY(T, T, acos##S) ITM_UNARY(T, T, acosh##S) ITM_UNARY(T, T, asin##S) \
    ITM_UNARY(T, T, atanh##S) ITM_UNARY(T, T, cosh##S) ITM_UNARY(T, T, sinh##S) \
    ITM_UNARY(T, T, exp##S) ITM_UNARY(T, T, exp2##S) ITM_UNARY(T, T, expm1##S) \
    ITM_UNARY(T, T, log##S) ITM_UNARY(T, T, log10##S) ITM_UNARY(T, T, log1p##S) \
    ITM_UNARY(T, T, log2##S) ITM_UNARY(T, T, logb##S) ITM_UNARY(int, T, ilogb##S) \
    ITM_UNARY(T, T, sqrt##S) ITM_UNARY(T, T, erfc##S) ITM_UNARY(T, T, tgamma##S) \
    ITM_UNARY(long, T, lrint##S) ITM_UNARY(long long, T, llrint##S) \
    ITM_UNARY(long, T, lround##S) ITM_UNARY(long long, T, llround##S) \
    ITM_BINARY(T, atan2##S, T, T) ITM_BINARY(T, pow##S, T, T) ITM_BINARY(T, hypot##S, T, T) \
    ITM_BINARY(T, fmod##S, T, T) ITM_BINARY(T, remainder##S, T, T) ITM_BINARY(T, fdim##S, T, T) \
    ITM_BINARY(T, nextafter##S, T, T) ITM_BINARY(T, nexttoward##S, T, long double) \
    ITM_BINARY(T, ldexp##S, T, int) ITM_BINARY(T, scalbn##S, T, int) \
    ITM_BINARY(T, scalbln##S, T, long) \
    ITM_WITH_OUT(T, frexp##S, int, ) ITM_WITH_OUT(T, modf##S, T, ) \
    ITM_DEFINE_BUILTIN(T, remquo##S, (T __x, T __y, int *__out), (__x, __y, __out), \
                       ITM_ERRNO; ITM_OUT(__out)) \
    ITM_GAMMA(T, lgamma##S) \
    ITM_HARMLESS(sin##S) ITM_HARMLESS(cos##S) ITM_HARMLESS(tan##S) ITM_HARMLESS(atan##S) \
    ITM_HARMLESS(tanh##S) ITM_HARMLESS(asinh##S) ITM_HARMLESS(cbrt##S) ITM_HARMLESS(erf##S) \
    ITM_HARMLESS(rint##S) ITM_HARMLESS(nearbyint##S) ITM_HARMLESS(fma##S) ITM_HARMLESS(nan##S)

#define ITM_BESSEL(T, S) \
    ITM_UNARY(T, T, j0##S) ITM_UNARY(T, T, j1##S) ITM_BINARY(T, jn##S, int, T) \
    ITM_UNARY(T, T, y0##S) ITM_UNARY(T, T, y1##S) ITM_BINARY(T, yn##S, int, T)

#define ITM_BSD_MATH(T, S) \
    ITM_BESSEL(T, S) ITM_BINARY(T, drem##S, T, T) ITM_BINARY(T, scalb##S, T, T) \
    ITM_UNARY(T, T, significand##S) ITM_GAMMA(T, gamma##S) \
    ITM_WITH_OUT(T, lgamma##S##_r, int, ITM_ERRNO)

#define ITM_GNU_MATH(T, S) \
    ITM_UNARY(T, T, exp10##S) ITM_HARMLESS(nextup##S) ITM_HARMLESS(nextdown##S) \
    ITM_DEFINE(long, llogb##S, llogb##S, (T __x), (__x), ITM_ERRNO) \
    ITM_DEFINE_BUILTIN(void, sincos##S, (T __x, T *__sine, T *__cosine), (__x, __sine, __cosine), \
                       ITM_ERRNO; ITM_OUT(__sine); ITM_OUT(__cosine))

#define ITM_IN_EACH_PRECISION(list) list(double, ) list(float, f) list(long double, l)

ITM_IN_EACH_PRECISION(ITM_ISO_MATH)
#ifdef __USE_MISC
ITM_IN_EACH_PRECISION(ITM_BSD_MATH)
#elif defined __USE_XOPEN
ITM_BESSEL(double, )
#endif
#ifdef __USE_GNU
ITM_IN_EACH_PRECISION(ITM_GNU_MATH)
#endif

#undef ITM_WRAP
#undef ITM_READS
#undef ITM_WRITES
#undef ITM_BUILTIN_READS
#undef ITM_BUILTIN_WRITES
#undef ITM_HARMLESS
#undef ITM_PARSES
#undef ITM_FORTIFIED
#undef ITM_DEFINITION
#undef ITM_FORWARDER
#undef ITM_COMPARATOR
#undef ITM_CLONED_ONLY
#undef ITM_ERRNO
#undef ITM_OUT
#undef ITM_DEFINE_BUILTIN
#undef ITM_DEFINE
#undef ITM_SETS_ERRNO
#undef ITM_UNARY
#undef ITM_BINARY
#undef ITM_WITH_OUT
#undef ITM_GAMMA
#undef ITM_ISO_MATH
#undef ITM_BESSEL
#undef ITM_BSD_MATH
#undef ITM_GNU_MATH
#undef ITM_IN_EACH_PRECISION

// clang-format on
#endif

#endif
