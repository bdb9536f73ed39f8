/* Blocking's part of the descriptor: the time limit of a retry, and what a sleeper watches. */
#ifndef ITM_BLOCKING_PART_H
#define ITM_BLOCKING_PART_H

#include "transaction/part.h"

enum {
    ITM_WATCH_WORDS = 63
};

struct itm_sleeper {
    struct itm_timeout {
        uint64_t since;
        uint64_t wake_by;
    } timeout;

    ITM_OWN_LINE _Atomic uint32_t state;
    bool is_signed_up;
    bool has_filter;
    _Atomic uint64_t watched[ITM_WATCH_WORDS];
};

ITM_DEFINE_PART(itm_sleeper, ITM_BLOCKING_PART, ITM_METHOD_PART);

#endif
