/* The C++ runtime's per-thread exception state, as the Itanium C++ ABI lays it out. A rollback puts
 * it back, because `throw;` and pure code change it without telling us. */
#ifndef ITM_TRANSACTION_EXCEPTION_STATE_H
#define ITM_TRANSACTION_EXCEPTION_STATE_H

#include "base/compiler.h"

#include <stdbool.h>
#include <stdint.h>
#include <unwind.h>

/* The thrown object follows this header. */
struct itm_exception_header {
    void *type;
    void (*destructor)(void *);
    void (*handlers_at_throw[2])(void);
    struct itm_exception_header *next_caught;
    int handler_count; /* negative while rethrown */
    int switch_value;
    void *personality_cache[4];
    struct _Unwind_Exception unwind;
};

struct itm_exception_globals {
    struct itm_exception_header *caught;
    unsigned uncaught;
};

struct itm_exception_snapshot {
    struct itm_exception_header *caught;
    unsigned uncaught;
    int handler_count;
};

/* Exceptions of other languages, and thread cancellation, have only the `unwind` part. */
ITM_INLINE bool itm_exception_is_cxx(const struct _Unwind_Exception *exception)
{
    return (exception->exception_class >> 8 & 0xffffff) == ('C' << 16 | '+' << 8 | '+');
}

ITM_INLINE void itm_exception_state_save(struct itm_exception_snapshot *snapshot,
                                         const struct itm_exception_globals *globals)
{
    if (!globals)
        return;
    snapshot->caught = globals->caught;
    snapshot->uncaught = globals->uncaught;
    if (unlikely(globals->caught) && itm_exception_is_cxx(&globals->caught->unwind))
        snapshot->handler_count = globals->caught->handler_count;
}

ITM_INLINE void itm_exception_state_restore(const struct itm_exception_snapshot *snapshot,
                                            struct itm_exception_globals *globals)
{
    if (!globals)
        return;
    globals->caught = snapshot->caught;
    globals->uncaught = snapshot->uncaught;
    if (snapshot->caught && itm_exception_is_cxx(&snapshot->caught->unwind))
        snapshot->caught->handler_count = snapshot->handler_count;
}

#endif
