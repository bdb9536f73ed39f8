/* Included first by each file of entry points, so that what libitm.h declares is visible. The
 * version script has the last word on what is exported. */
#ifndef ITM_BASE_EXPORT_H
#define ITM_BASE_EXPORT_H

#pragma GCC visibility push(default)
#include <libitm.h>
#pragma GCC visibility pop

#include "base/compiler.h"

/* Another exported name for a function defined in the same file. */
#define ITM_ALIAS(name, original) \
    ITM_EXPORT __typeof__(original)(name) __attribute__((alias(#original)))

#endif
