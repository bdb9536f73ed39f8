/* The gate's part of the descriptor: the thread's lease, and the pace at which it comes back. */
#ifndef ITM_GATE_PART_H
#define ITM_GATE_PART_H

#include "thread/part.h"

struct itm_seat {
    /* Stays set after a lease has been seized, until the thread notices. Others read it. */
    _Atomic bool may_have_lease;

    /* See gate/pace.h. */
    bool times_its_pause;
    uint32_t ticks_to_time;
    int32_t usual_pause;
    uint64_t last_seen;
    uint64_t may_visit_until;

    uint32_t tick_interval;
    uint64_t last_tick;
    uint64_t started_at_tick;
    uint64_t stepped_aside_at; /* a value of `started` */
};

ITM_DEFINE_PART(itm_seat, ITM_GATE_PART, ITM_PROFILE_PART);
ITM_ASSERT_OFFSET(struct itm_seat, may_have_lease, ITM_ENTRY_MAY_HAVE_LEASE - ITM_GATE_PART);

#endif
