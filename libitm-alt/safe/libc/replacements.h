/* Declares the replacement of each function, with the original's type, for export.
 *
 * Any barrier may restart the transaction and never return. So a replacement calls libc only on
 * private copies, runs no barrier while libc runs, and holds memory only where a rollback frees it.
 * What a barrier returns is consistent, even in an attempt that is doomed. */
#ifndef ITM_SAFE_LIBC_REPLACEMENTS_H
#define ITM_SAFE_LIBC_REPLACEMENTS_H

#include <ctype.h>
#include <inttypes.h>
#include <locale.h>
#include <malloc.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

#pragma GCC visibility push(default)
#include <libitm.h>

/* What _FORTIFY_SOURCE calls when a buffer is too small. */
_Noreturn void __chk_fail(void);

void itm_libc_save_errno(void);
void itm_libc_save_bytes(void *start, size_t size);

#define LIKE(name) __typeof__(name) itm_libc_##name
#define WITH_C23(name) LIKE(name), itm_libc___isoc23_##name

// clang-format off
LIKE(strlen); LIKE(strnlen); LIKE(memchr); LIKE(memrchr); LIKE(rawmemchr);
LIKE(strchr); LIKE(strchrnul); LIKE(strrchr);
LIKE(strspn); LIKE(strcspn); LIKE(strpbrk); LIKE(strsep); LIKE(strtok_r);
LIKE(strstr); LIKE(strcasestr); LIKE(memmem);

LIKE(memcmp); LIKE(strcmp); LIKE(strncmp);
LIKE(strcasecmp); LIKE(strncasecmp); LIKE(strcasecmp_l); LIKE(strncasecmp_l);
LIKE(strcoll); LIKE(strcoll_l); LIKE(strxfrm); LIKE(strxfrm_l); LIKE(strverscmp);

LIKE(memcpy); LIKE(memmove); LIKE(memset); LIKE(mempcpy); LIKE(memccpy);
LIKE(bcopy); LIKE(bzero); LIKE(explicit_bzero);
LIKE(strcpy); LIKE(stpcpy); LIKE(strncpy); LIKE(stpncpy); LIKE(strcat); LIKE(strncat);

LIKE(strdup); LIKE(strndup); LIKE(realloc); LIKE(reallocarray);
LIKE(aligned_alloc); LIKE(memalign); LIKE(posix_memalign); LIKE(valloc); LIKE(pvalloc);

LIKE(atoi); LIKE(atol); LIKE(atoll); LIKE(atof);
WITH_C23(strtol); WITH_C23(strtoll); WITH_C23(strtoimax);
WITH_C23(strtoul); WITH_C23(strtoull); WITH_C23(strtoumax);
WITH_C23(strtol_l); WITH_C23(strtoll_l); WITH_C23(strtoul_l); WITH_C23(strtoull_l);
LIKE(strtof); LIKE(strtod); LIKE(strtold); LIKE(strtof_l); LIKE(strtod_l); LIKE(strtold_l);
#if __HAVE_FLOAT128
LIKE(strtof32); LIKE(strtof64); LIKE(strtof128); LIKE(strtof32x); LIKE(strtof64x);
LIKE(strtof32_l); LIKE(strtof64_l); LIKE(strtof128_l); LIKE(strtof32x_l); LIKE(strtof64x_l);
#endif

LIKE(snprintf); LIKE(vsnprintf); LIKE(sprintf); LIKE(vsprintf); LIKE(asprintf); LIKE(vasprintf);

LIKE(qsort); LIKE(qsort_r); LIKE(bsearch); LIKE(rand_r);
// clang-format on

#undef LIKE
#undef WITH_C23

/* The system's headers may lack these. `room` is the size of the destination, or SIZE_MAX. */
size_t itm_libc_strlcpy(char *to, const char *from, size_t size);
size_t itm_libc_strlcat(char *to, const char *from, size_t size);
size_t itm_libc___strlcpy_chk(char *to, const char *from, size_t size, size_t room);
size_t itm_libc___strlcat_chk(char *to, const char *from, size_t size, size_t room);
void *itm_libc___memcpy_chk(void *to, const void *from, size_t size, size_t room);
void *itm_libc___memmove_chk(void *to, const void *from, size_t size, size_t room);
void *itm_libc___mempcpy_chk(void *to, const void *from, size_t size, size_t room);
void *itm_libc___memset_chk(void *to, int byte, size_t size, size_t room);
char *itm_libc___strcpy_chk(char *to, const char *from, size_t room);
char *itm_libc___stpcpy_chk(char *to, const char *from, size_t room);
char *itm_libc___strncpy_chk(char *to, const char *from, size_t size, size_t room);
char *itm_libc___stpncpy_chk(char *to, const char *from, size_t size, size_t room);
char *itm_libc___strcat_chk(char *to, const char *from, size_t room);
char *itm_libc___strncat_chk(char *to, const char *from, size_t limit, size_t room);
void itm_libc___explicit_bzero_chk(void *to, size_t size, size_t room);
int itm_libc___snprintf_chk(char *to, size_t size, int flag, size_t room, const char *format, ...);
int itm_libc___vsnprintf_chk(char *to, size_t size, int flag, size_t room, const char *format,
                             va_list list);
int itm_libc___sprintf_chk(char *to, int flag, size_t room, const char *format, ...);
int itm_libc___vsprintf_chk(char *to, int flag, size_t room, const char *format, va_list list);
int itm_libc___asprintf_chk(char **result, int flag, const char *format, ...);
int itm_libc___vasprintf_chk(char **result, int flag, const char *format, va_list list);

#pragma GCC visibility pop

#endif
