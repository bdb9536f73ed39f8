/* The library's one-line messages on stderr. */
#ifndef ITM_BASE_DIAGNOSTIC_H
#define ITM_BASE_DIAGNOSTIC_H

#include <stdarg.h>

__attribute__((format(printf, 1, 2))) void itm_say(const char *format, ...);
__attribute__((format(printf, 1, 0))) void itm_say_list(const char *format, va_list arguments);

#endif
