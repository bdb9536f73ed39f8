/* The C library's functions that a transaction may call, as lists for the compiler plugin. Valid in
 * C and C++. Names are assembler names, and some exist only in newer versions of glibc. */
#ifndef ITM_SAFE_LIBC_FUNCTIONS_H
#define ITM_SAFE_LIBC_FUNCTIONS_H

// clang-format off

/* X(name, replacement): instrumented code calls the replacement, an ordinary function of the
 * runtime with the same signature, which calls the barriers itself.
 *
 * Declare it transaction_safe, and `pure` if the original is, because the call keeps its virtual
 * operands. Copy no other attribute: with `malloc` or "fn spec", GCC would drop barriers around it.
 * GCC has its own replacements for memcpy, memmove and memset, unless -fno-builtin is given. It
 * turns realloc(NULL, size) into __builtin_malloc, which then needs _ITM_malloc as its replacement.
 *
 * qsort and bsearch look up the comparator's clone, and run alone if it has none. */
#define ITM_LIBC_REPLACED(X) \
    ITM_LIBC_SEARCHING(X) ITM_LIBC_COMPARING(X) ITM_LIBC_COPYING(X) ITM_LIBC_ALLOCATING(X) \
    ITM_LIBC_PARSING(X) ITM_LIBC_FORMATTING(X) \
    X(qsort, itm_libc_qsort) \
    X(qsort_r, itm_libc_qsort_r) \
    X(bsearch, itm_libc_bsearch) \
    X(rand_r, itm_libc_rand_r)

#define ITM_LIBC_SEARCHING(X) \
    X(strlen, itm_libc_strlen) \
    X(strnlen, itm_libc_strnlen) \
    X(memchr, itm_libc_memchr) \
    X(memrchr, itm_libc_memrchr) \
    X(rawmemchr, itm_libc_rawmemchr) \
    X(__rawmemchr, itm_libc_rawmemchr) \
    X(strchr, itm_libc_strchr) \
    X(index, itm_libc_strchr) \
    X(strchrnul, itm_libc_strchrnul) \
    X(strrchr, itm_libc_strrchr) \
    X(rindex, itm_libc_strrchr) \
    X(strspn, itm_libc_strspn) \
    X(strcspn, itm_libc_strcspn) \
    X(strpbrk, itm_libc_strpbrk) \
    X(strsep, itm_libc_strsep) \
    X(__strsep_g, itm_libc_strsep) \
    X(strtok_r, itm_libc_strtok_r) \
    X(__strtok_r, itm_libc_strtok_r) \
    X(strstr, itm_libc_strstr) \
    X(strcasestr, itm_libc_strcasestr) \
    X(__strcasestr, itm_libc_strcasestr) \
    X(memmem, itm_libc_memmem)

#define ITM_LIBC_COMPARING(X) \
    X(memcmp, itm_libc_memcmp) \
    X(bcmp, itm_libc_memcmp) \
    X(__memcmpeq, itm_libc_memcmp) \
    X(strcmp, itm_libc_strcmp) \
    X(strncmp, itm_libc_strncmp) \
    X(strcasecmp, itm_libc_strcasecmp) \
    X(__strcasecmp, itm_libc_strcasecmp) \
    X(strncasecmp, itm_libc_strncasecmp) \
    X(strcasecmp_l, itm_libc_strcasecmp_l) \
    X(__strcasecmp_l, itm_libc_strcasecmp_l) \
    X(strncasecmp_l, itm_libc_strncasecmp_l) \
    X(__strncasecmp_l, itm_libc_strncasecmp_l) \
    X(strcoll, itm_libc_strcoll) \
    X(strcoll_l, itm_libc_strcoll_l) \
    X(__strcoll_l, itm_libc_strcoll_l) \
    X(strxfrm, itm_libc_strxfrm) \
    X(strxfrm_l, itm_libc_strxfrm_l) \
    X(__strxfrm_l, itm_libc_strxfrm_l) \
    X(strverscmp, itm_libc_strverscmp) \
    X(__strverscmp, itm_libc_strverscmp)

#define ITM_LIBC_COPYING(X) \
    X(memcpy, itm_libc_memcpy) \
    X(memmove, itm_libc_memmove) \
    X(memset, itm_libc_memset) \
    X(mempcpy, itm_libc_mempcpy) \
    X(__mempcpy, itm_libc_mempcpy) \
    X(memccpy, itm_libc_memccpy) \
    X(bcopy, itm_libc_bcopy) \
    X(bzero, itm_libc_bzero) \
    X(__bzero, itm_libc_bzero) \
    X(explicit_bzero, itm_libc_explicit_bzero) \
    X(strcpy, itm_libc_strcpy) \
    X(stpcpy, itm_libc_stpcpy) \
    X(__stpcpy, itm_libc_stpcpy) \
    X(strncpy, itm_libc_strncpy) \
    X(stpncpy, itm_libc_stpncpy) \
    X(__stpncpy, itm_libc_stpncpy) \
    X(strcat, itm_libc_strcat) \
    X(strncat, itm_libc_strncat) \
    X(strlcpy, itm_libc_strlcpy) \
    X(strlcat, itm_libc_strlcat) \
    X(__memcpy_chk, itm_libc___memcpy_chk) \
    X(__memmove_chk, itm_libc___memmove_chk) \
    X(__memset_chk, itm_libc___memset_chk) \
    X(__mempcpy_chk, itm_libc___mempcpy_chk) \
    X(__explicit_bzero_chk, itm_libc___explicit_bzero_chk) \
    X(__strcpy_chk, itm_libc___strcpy_chk) \
    X(__stpcpy_chk, itm_libc___stpcpy_chk) \
    X(__strncpy_chk, itm_libc___strncpy_chk) \
    X(__stpncpy_chk, itm_libc___stpncpy_chk) \
    X(__strcat_chk, itm_libc___strcat_chk) \
    X(__strncat_chk, itm_libc___strncat_chk) \
    X(__strlcpy_chk, itm_libc___strlcpy_chk) \
    X(__strlcat_chk, itm_libc___strlcat_chk)

#define ITM_LIBC_ALLOCATING(X) \
    X(strdup, itm_libc_strdup) \
    X(__strdup, itm_libc_strdup) \
    X(strndup, itm_libc_strndup) \
    X(__strndup, itm_libc_strndup) \
    X(realloc, itm_libc_realloc) \
    X(reallocarray, itm_libc_reallocarray) \
    X(aligned_alloc, itm_libc_aligned_alloc) \
    X(memalign, itm_libc_memalign) \
    X(posix_memalign, itm_libc_posix_memalign) \
    X(valloc, itm_libc_valloc) \
    X(pvalloc, itm_libc_pvalloc)

#define ITM_LIBC_PARSING(X) \
    X(atoi, itm_libc_atoi) \
    X(atol, itm_libc_atol) \
    X(atoll, itm_libc_atoll) \
    X(atof, itm_libc_atof) \
    X(strtol, itm_libc_strtol) \
    X(strtoll, itm_libc_strtoll) \
    X(strtoq, itm_libc_strtoll) \
    X(strtoimax, itm_libc_strtoimax) \
    X(strtoul, itm_libc_strtoul) \
    X(strtoull, itm_libc_strtoull) \
    X(strtouq, itm_libc_strtoull) \
    X(strtoumax, itm_libc_strtoumax) \
    X(strtol_l, itm_libc_strtol_l) \
    X(strtoll_l, itm_libc_strtoll_l) \
    X(strtoul_l, itm_libc_strtoul_l) \
    X(strtoull_l, itm_libc_strtoull_l) \
    X(__isoc23_strtol, itm_libc___isoc23_strtol) \
    X(__isoc23_strtoll, itm_libc___isoc23_strtoll) \
    X(__isoc23_strtoimax, itm_libc___isoc23_strtoimax) \
    X(__isoc23_strtoul, itm_libc___isoc23_strtoul) \
    X(__isoc23_strtoull, itm_libc___isoc23_strtoull) \
    X(__isoc23_strtoumax, itm_libc___isoc23_strtoumax) \
    X(__isoc23_strtol_l, itm_libc___isoc23_strtol_l) \
    X(__isoc23_strtoll_l, itm_libc___isoc23_strtoll_l) \
    X(__isoc23_strtoul_l, itm_libc___isoc23_strtoul_l) \
    X(__isoc23_strtoull_l, itm_libc___isoc23_strtoull_l) \
    X(strtof, itm_libc_strtof) \
    X(strtod, itm_libc_strtod) \
    X(strtold, itm_libc_strtold) \
    X(strtof32, itm_libc_strtof32) \
    X(strtof64, itm_libc_strtof64) \
    X(strtof128, itm_libc_strtof128) \
    X(strtof32x, itm_libc_strtof32x) \
    X(strtof64x, itm_libc_strtof64x) \
    X(strtof_l, itm_libc_strtof_l) \
    X(__strtof_l, itm_libc_strtof_l) \
    X(strtod_l, itm_libc_strtod_l) \
    X(__strtod_l, itm_libc_strtod_l) \
    X(strtold_l, itm_libc_strtold_l) \
    X(__strtold_l, itm_libc_strtold_l) \
    X(strtof32_l, itm_libc_strtof32_l) \
    X(strtof64_l, itm_libc_strtof64_l) \
    X(strtof128_l, itm_libc_strtof128_l) \
    X(strtof32x_l, itm_libc_strtof32x_l) \
    X(strtof64x_l, itm_libc_strtof64x_l)

#define ITM_LIBC_FORMATTING(X) \
    X(snprintf, itm_libc_snprintf) \
    X(vsnprintf, itm_libc_vsnprintf) \
    X(__vsnprintf, itm_libc_vsnprintf) \
    X(sprintf, itm_libc_sprintf) \
    X(vsprintf, itm_libc_vsprintf) \
    X(asprintf, itm_libc_asprintf) \
    X(__asprintf, itm_libc_asprintf) \
    X(vasprintf, itm_libc_vasprintf) \
    X(__snprintf_chk, itm_libc___snprintf_chk) \
    X(__vsnprintf_chk, itm_libc___vsnprintf_chk) \
    X(__sprintf_chk, itm_libc___sprintf_chk) \
    X(__vsprintf_chk, itm_libc___vsprintf_chk) \
    X(__asprintf_chk, itm_libc___asprintf_chk) \
    X(__vasprintf_chk, itm_libc___vasprintf_chk)

/* X(name): may simply be called, as if transaction_pure. These touch no memory that a transaction
 * writes, or else end the process. GCC insists on that for nan too, which reads a string.
 *
 * To call vsnprintf, a function also needs the built-in va_start, va_copy and va_end. They may be
 * pure as well, since a va_list lives on the stack. */
#define ITM_LIBC_PURE(X) \
    X(__errno_location) X(__assert_fail) X(__assert_perror_fail) X(__assert) X(abort) \
    X(abs) X(labs) X(llabs) X(imaxabs) X(div) X(ldiv) X(lldiv) X(imaxdiv) \
    X(ffs) X(ffsl) X(ffsll) \
    X(__ctype_b_loc) X(__ctype_tolower_loc) X(__ctype_toupper_loc) \
    X(isalnum) X(isalpha) X(isblank) X(iscntrl) X(isdigit) X(isgraph) X(islower) X(isprint) \
    X(ispunct) X(isspace) X(isupper) X(isxdigit) X(tolower) X(toupper) \
    X(isascii) X(toascii) X(_tolower) X(_toupper) \
    X(isalnum_l) X(isalpha_l) X(isblank_l) X(iscntrl_l) X(isdigit_l) X(isgraph_l) X(islower_l) \
    X(isprint_l) X(ispunct_l) X(isspace_l) X(isupper_l) X(isxdigit_l) X(tolower_l) X(toupper_l) \
    ITM_LIBC_PURE_IN_EACH_PRECISION(X, ) ITM_LIBC_PURE_IN_EACH_PRECISION(X, f) \
    ITM_LIBC_PURE_IN_EACH_PRECISION(X, l) ITM_LIBC_PURE_IN_EACH_PRECISION(X, f32) \
    ITM_LIBC_PURE_IN_EACH_PRECISION(X, f64) ITM_LIBC_PURE_IN_EACH_PRECISION(X, f128) \
    ITM_LIBC_PURE_IN_EACH_PRECISION(X, f32x) ITM_LIBC_PURE_IN_EACH_PRECISION(X, f64x)

#define ITM_LIBC_PURE_IN_EACH_PRECISION(X, S) \
    X(asinh##S) X(atan##S) X(cbrt##S) X(ceil##S) X(copysign##S) X(erf##S) X(fabs##S) X(floor##S) \
    X(fma##S) X(fmax##S) X(fmin##S) X(fmaxmag##S) X(fminmag##S) X(fmaximum##S) X(fminimum##S) \
    X(fmaximum_num##S) X(fminimum_num##S) X(fmaximum_mag##S) X(fminimum_mag##S) \
    X(fmaximum_mag_num##S) X(fminimum_mag_num##S) X(nearbyint##S) X(nextdown##S) X(nextup##S) \
    X(nan##S) X(rint##S) X(round##S) X(roundeven##S) X(tanh##S) X(trunc##S) \
    X(finite##S) X(isinf##S) X(isnan##S) X(__finite##S) X(__fpclassify##S) X(__isinf##S) \
    X(__isnan##S) X(__issignaling##S) X(__signbit##S)

/* X(name, second, third): functions of <math.h> that set errno or write through pointers. The
 * runtime does not link libm, so it has no replacements for them. Instead, instrumented code calls
 *
 *     void itm_libc_save_errno(void);
 *     void itm_libc_save_bytes(void *argument, size_t size);
 *
 * and then the function itself, as if transaction_pure. The first is for all of them. The other is
 * for the second and the third argument, if the list gives a size other than 0. Both make a direct
 * write as good as one through a barrier, until the next barrier or the next nested transaction. */
#define ITM_LIBC_MATH(X) \
    ITM_LIBC_MATH_IN_EACH_PRECISION(X, , 8) ITM_LIBC_MATH_IN_EACH_PRECISION(X, f, 4) \
    ITM_LIBC_MATH_IN_EACH_PRECISION(X, l, 16) ITM_LIBC_MATH_IN_EACH_PRECISION(X, f32, 4) \
    ITM_LIBC_MATH_IN_EACH_PRECISION(X, f64, 8) ITM_LIBC_MATH_IN_EACH_PRECISION(X, f128, 16) \
    ITM_LIBC_MATH_IN_EACH_PRECISION(X, f32x, 8) ITM_LIBC_MATH_IN_EACH_PRECISION(X, f64x, 16)

#define ITM_LIBC_MATH_IN_EACH_PRECISION(X, S, SIZE) \
    X(acos##S, 0, 0) X(acosh##S, 0, 0) X(asin##S, 0, 0) X(atan2##S, 0, 0) X(atanh##S, 0, 0) \
    X(cos##S, 0, 0) X(cosh##S, 0, 0) X(drem##S, 0, 0) X(erfc##S, 0, 0) X(exp##S, 0, 0) \
    X(exp10##S, 0, 0) X(exp2##S, 0, 0) X(expm1##S, 0, 0) X(fdim##S, 0, 0) X(fmod##S, 0, 0) \
    X(hypot##S, 0, 0) X(ilogb##S, 0, 0) X(j0##S, 0, 0) X(j1##S, 0, 0) X(jn##S, 0, 0) \
    X(ldexp##S, 0, 0) X(llogb##S, 0, 0) X(llrint##S, 0, 0) X(llround##S, 0, 0) X(log##S, 0, 0) \
    X(log10##S, 0, 0) X(log1p##S, 0, 0) X(log2##S, 0, 0) X(logb##S, 0, 0) X(lrint##S, 0, 0) \
    X(lround##S, 0, 0) X(nextafter##S, 0, 0) X(nexttoward##S, 0, 0) X(pow##S, 0, 0) \
    X(remainder##S, 0, 0) X(scalb##S, 0, 0) X(scalbln##S, 0, 0) X(scalbn##S, 0, 0) \
    X(significand##S, 0, 0) X(sin##S, 0, 0) X(sinh##S, 0, 0) X(sqrt##S, 0, 0) X(tan##S, 0, 0) \
    X(tgamma##S, 0, 0) X(y0##S, 0, 0) X(y1##S, 0, 0) X(yn##S, 0, 0) \
    X(frexp##S, 4, 0) X(lgamma##S##_r, 4, 0) X(modf##S, SIZE, 0) X(remquo##S, 0, 4) \
    X(sincos##S, SIZE, SIZE)

/* X(name): the same, but these write libm's `int signgam`, so itm_libc_save_bytes is for that. */
#define ITM_LIBC_MATH_WITH_SIGNGAM(X) \
    X(lgamma) X(lgammaf) X(lgammal) X(lgammaf32) X(lgammaf64) X(lgammaf128) X(lgammaf32x) \
    X(lgammaf64x) X(gamma) X(gammaf) X(gammal)

// clang-format on

#endif
