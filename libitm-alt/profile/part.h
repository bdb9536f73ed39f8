/* The profiler's part of the descriptor: the thread's records, and the run being recorded. */
#ifndef ITM_PROFILE_PART_H
#define ITM_PROFILE_PART_H

#include "transaction/part.h"

struct itm_profile {
    struct itm_site_record **buckets; /* ITM_SITE_BUCKETS of them, or NULL */
    struct itm_profiled_run {
        struct itm_site_record *record; /* NULL unless profiling */
        uint64_t attempt_start;         /* 0 if not timed */
        uint64_t reads;                 /* these two are one too high, and 0 if not measured */
        uint64_t writes;
        bool is_sample;
        bool commit_is_counted;
        bool irrevocability_is_counted;
    } current;
    uint64_t words_loaded;
    struct itm_range arena;
};

ITM_DEFINE_PART(itm_profile, ITM_PROFILE_PART, ITM_BLOCKING_PART);
ITM_ASSERT_OFFSET(struct itm_profile, buckets, ITM_ENTRY_SITE_BUCKETS - ITM_PROFILE_PART);
ITM_ASSERT_OFFSET(struct itm_profile, current.record, ITM_ENTRY_RECORD - ITM_PROFILE_PART);

#endif
