/* Transactions that run their instrumented path under every method, and then cancel or commit. */
#ifndef OUTCOMES_H
#define OUTCOMES_H

#include "harness/harness.h"

// clang-format off
#define CANCELLED_IF(condition, ...) \
    __transaction_atomic { __VA_ARGS__; if (condition) __transaction_cancel; }
#define CANCELLED(...) CANCELLED_IF(always, __VA_ARGS__)
#define COMMITTED(...) CANCELLED_IF(never, __VA_ARGS__)
// clang-format on

#endif
