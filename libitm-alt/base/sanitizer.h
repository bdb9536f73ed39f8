/* ThreadSanitizer, if the program has it. It cannot see the runtime's own synchronization, so it is
 * told that transactions come one after another. */
#ifndef ITM_BASE_SANITIZER_H
#define ITM_BASE_SANITIZER_H

#include "base/compiler.h"

#include <stdbool.h>

ITM_EXPORT __attribute__((weak)) void __tsan_acquire(void *address);
ITM_EXPORT __attribute__((weak)) void __tsan_release(void *address);

/* A build that is itself instrumented wants its real ordering checked. */
ITM_INLINE bool itm_has_sanitizer(void)
{
#ifdef __SANITIZE_THREAD__
    return false;
#else
    return __tsan_acquire && __tsan_release;
#endif
}

#endif
