/* What the machine gives the guest in place of the real thing: build.mk binds NAME to guest_NAME.
 */
#ifndef SIM_SUPPLIED_H
#define SIM_SUPPLIED_H

#include <stdint.h>

#include "common/exchange.h"

/* Declares it with the type of the original. */
#define SUPPLY(name) __typeof__(name) guest_##name

/* The guest's instruction that called this function. */
#define CALLER ((uintptr_t)__builtin_return_address(0))

extern const struct job *simulated_job;

#endif
