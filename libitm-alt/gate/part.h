/* The gate's part of the descriptor: the thread's lease, its place in the queue, and its pace. */
#ifndef ITM_GATE_PART_H
#define ITM_GATE_PART_H

#include "thread/part.h"

struct itm_seat {
    bool may_have_lease;
    bool was_asked_for_gate;
    uint8_t gap_credit;
    uint32_t patience; /* how long it would leave a busy holder of the gate alone */

    uint32_t tick_interval;
    uint64_t last_tick;
    uint64_t stepped_aside_at; /* a value of `started` */

    ITM_OWN_LINE struct itm_tx *_Atomic next_in_queue;
    _Atomic uint32_t queue_signal;
};

ITM_DEFINE_PART(itm_seat, ITM_GATE_PART, ITM_PROFILE_PART);

#endif
