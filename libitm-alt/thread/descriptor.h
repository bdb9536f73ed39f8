/* The descriptor: one block of memory with all that the runtime knows about a thread.
 *
 * Each subsystem declares its own part in its part.h, and reaches it at a fixed offset. So a field
 * can be touched only by its own subsystem and by those that include it. `struct itm_tx` is the
 * transaction's part, which comes first; to the subsystems below that one it is only a handle. */
#ifndef ITM_THREAD_DESCRIPTOR_H
#define ITM_THREAD_DESCRIPTOR_H

#include "arch.h"
#include "base/compiler.h"

struct itm_tx;

enum itm_descriptor_layout {
    ITM_THREAD_PART = 640,
    ITM_GATE_PART = 1024,
    ITM_PROFILE_PART = 1280,
    ITM_BLOCKING_PART = 1408,
    ITM_METHOD_PART = 1536,
    ITM_LOG_HOMES = 3072,
    ITM_MARKS_PART = (40 << 10) - 128,
    ITM_DESCRIPTOR_SIZE = 56 << 10 /* all that an idle thread keeps */
};

/* Defines name(tx), which points to the `struct name` that lies between two of those offsets. */
#define ITM_DEFINE_PART(name, start, end)                 \
    ITM_INLINE struct name *name(const struct itm_tx *tx) \
    {                                                     \
        return (struct name *)((char *)tx + (start));     \
    }                                                     \
    _Static_assert((start) + sizeof(struct name) <= (end), "the part has outgrown its place")

/* Until a thread's first transaction this points to a shared, read-only descriptor that is outside
 * any transaction, so that no barrier has to test for NULL. */
extern ITM_HIDDEN __attribute__((tls_model("initial-exec"))) _Thread_local struct itm_tx *itm_self;

#endif
