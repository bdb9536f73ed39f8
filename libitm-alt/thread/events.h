/* What the subsystems tell the profiler. An event changes nothing that the program can see, so a
 * reader may skip every itm_announce. */
#ifndef ITM_THREAD_EVENTS_H
#define ITM_THREAD_EVENTS_H

#include "thread/descriptor.h"

#include <stdbool.h>

/* Each with the meaning of its detail, if it has one. */
enum itm_event {
    ITM_EVENT_TRACKED,        /* a plain transaction stops being plain */
    ITM_EVENT_WAITED,         /* nanoseconds, for the gate */
    ITM_EVENT_RESTARTING,     /* enum itm_cause */
    ITM_EVENT_BACKED_OFF,     /* after that */
    ITM_EVENT_GAVE_UP,        /* speculating, after too many conflicts */
    ITM_EVENT_CANCELLING,     /* the depth of the level */
    ITM_EVENT_BLOCKING,       /* in a retry */
    ITM_EVENT_WOKEN,          /* from that */
    ITM_EVENT_UNSAFE_CODE,    /* it is about to go irrevocable, or else to restart */
    ITM_EVENT_IRREVOCABLE,    /* whether for want of a clone */
    ITM_EVENT_HARDWARE_ABORT, /* enum itm_rtm_abort */
    ITM_EVENT_HARDWARE_FALLBACK,
    ITM_EVENT_NEW_METHOD /* its address; there need be no descriptor */
};

extern ITM_HIDDEN bool itm_is_profiling;
void itm_profile_event(struct itm_tx *tx, enum itm_event event, uint64_t detail);

ITM_INLINE void itm_announce(struct itm_tx *tx, enum itm_event event, uint64_t detail)
{
    if (unlikely(itm_is_profiling))
        itm_profile_event(tx, event, detail);
}

#endif
