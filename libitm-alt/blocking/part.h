/* Blocking's part of the descriptor: the reads that a retry would wait on, and its time limit. */
#ifndef ITM_BLOCKING_PART_H
#define ITM_BLOCKING_PART_H

#include "transaction/part.h"

/* Some bytes of one stripe. */
struct itm_note {
    uintptr_t stripe;
    uint64_t bytes;
};

struct itm_sleeper {
    /* See blocking/notes.h. */
    struct itm_log notes;
    uint32_t begins_to_note;

    /* How many of the disturbed sleepers it must wake, if they have reason; see
     * blocking/sleepers.h.
     */
    uint32_t duty;

    struct itm_watch *watch; /* while it is signed up */

    struct itm_timeout {
        uint64_t since;
        uint64_t wake_by;
    } timeout;
};

ITM_DEFINE_PART(itm_sleeper, ITM_BLOCKING_PART, ITM_METHOD_PART);

#endif
