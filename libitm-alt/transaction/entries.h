/* The entries of the undo log and the action log. */
#ifndef ITM_TRANSACTION_ENTRIES_H
#define ITM_TRANSACTION_ENTRIES_H

#include <stddef.h>
#include <stdint.h>

enum itm_undo_flag {
    ITM_UNDO_BLOCK = 1, /* the old bytes are in the undo_bytes log */
    ITM_UNDO_FRAME = 2  /* in a stack frame made inside the transaction, which may be gone */
};

struct itm_undo_entry {
    char *address;
    uint32_t size;
    uint32_t flags;
    union {
        char bytes[8];
        size_t offset;
    };
};

enum itm_action_kind {
    ITM_USER_COMMIT,
    ITM_USER_UNDO,
    ITM_RELEASE_ON_COMMIT,
    ITM_RELEASE_ON_ROLLBACK
};

/* A deferred call of function(pointer, extras[0], extras[1]). Functions that take fewer
 * arguments ignore the rest, as the supported calling conventions allow. */
typedef void (*itm_action_function)(void *, size_t, size_t);

struct itm_action {
    enum itm_action_kind kind;
    itm_action_function function;
    void *pointer;
    size_t extras[2];
    size_t allocated; /* the block's size, if the transaction allocated it */
};

#endif
