/* Transactions that never retry, that may, and that are irrevocable from the start. */
#include <itm-alt/map.h>
#include <itm-alt/queue.h>
#include <itm-alt/tools.h>
#include <math.h>
#include <stdlib.h>
#include <string.h>

long n;
char text[9];
void *object;
void (*pointer)(void) ITM_SAFE;
ITM_SAFE void safe_elsewhere(void);
ITM_PURE void pure_elsewhere(void);
void unsafe(void);

// clang-format off
static long recurse(long depth) { return depth ? n + recurse(depth - 1) : 0; }
static void wait_deep(long depth) { if (depth) wait_deep(depth - 1); else if (!n) itm_retry(); }
ITM_PURE static void pure_waiter(void) { __transaction_atomic { if (!n) itm_retry(); } }
ITM_SAFE __attribute__((weak)) void overridable(void) { n++; }
static int compare(const void *first, const void *second) { wait_deep(0); return first < second; }
static void always_unsafe(void) { n++; unsafe(); }

#define CASE(name, kind, code) void name(void) { __transaction_##kind { code; } }
CASE(never_alone, atomic, n++)
CASE(never_with_cancel, atomic, if (n++) __transaction_cancel)
CASE(never_with_callees, atomic, n = recurse(n))
CASE(never_with_libc, atomic, free(object); n = (long)sqrt((double)strlen(text)))
CASE(never_with_extensions, atomic, itm_add(&n, 1); itm_map_get(object, 1); itm_queue_try_push(object, 0))
CASE(may_directly, atomic, if (n) itm_retry())
CASE(may_with_timeout, atomic, itm_retry_for(1))
CASE(may_in_callee, atomic, wait_deep(n))
CASE(may_in_pure_function, atomic, pure_waiter())
CASE(may_in_queue, atomic, itm_queue_pop(object))
CASE(may_elsewhere, atomic, safe_elsewhere())
CASE(may_in_pure_elsewhere, atomic, pure_elsewhere())
CASE(may_when_overridden, atomic, overridable())
CASE(may_through_pointer, atomic, pointer())
CASE(may_in_comparator, atomic, qsort(text, 9, 1, compare))
CASE(irrevocable_directly, relaxed, n++; unsafe())
CASE(irrevocable_in_callee, relaxed, if (n) always_unsafe(); else unsafe())
