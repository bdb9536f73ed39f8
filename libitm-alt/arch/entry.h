/* What _ITM_beginTransaction, written in assembly for each CPU, expects of the layers above.
 *
 * It finds the thread's descriptor in the TLS variable itm_self, saves a checkpoint where the
 * descriptor points, and jumps to itm_begin(properties, descriptor), which returns straight to the
 * program. If the descriptor points nowhere, it first calls itm_attach_thread() for a real one.
 *
 * It may finish a plain transaction's begin by itself (see gate/gate.h): the properties must have
 * every bit of itm_fast_properties, the first word of itm_gate must be the descriptor, and no
 * tick may be due. While profiling, it finds the site's record (profile/profile.h) and counts the
 * transaction there, if the record and itm_irrevocable_properties allow. For any other outermost
 * transaction of a lessee that has none of those, it may count the transaction and jump to
 * itm_begin_leased instead.
 *
 * Each CPU's arch.h provides:
 *   struct itm_checkpoint     with the caller's stack pointer in `sp`
 *   itm_checkpoint_resume()   makes begin return again
 *   itm_stack_pointer(), itm_cpu_relax()
 *   itm_fence_after_rmw()     a full fence, for use straight after an atomic read-modify-write
 *   itm_htm_*()               hardware transactions
 */
#ifndef ITM_ARCH_ENTRY_H
#define ITM_ARCH_ENTRY_H

#define ITM_ASSERT_OFFSET(type, member, offset)                  \
    _Static_assert(__builtin_offsetof(type, member) == (offset), \
                   "the assembly relies on this offset")

/* Offsets in the descriptor. */
#define ITM_ENTRY_CHECKPOINT 56
#define ITM_ENTRY_STATE 640
#define ITM_ENTRY_STARTED 648
#define ITM_ENTRY_UNTIL_TICK 656
#define ITM_ENTRY_OBSERVED_UNTIL_TICK 660
#define ITM_ENTRY_MAY_HAVE_LEASE 1024
#define ITM_ENTRY_SITE_BUCKETS 1280
#define ITM_ENTRY_RECORD 1288

/* Offsets in a site's record, whose bucket is (site / 4 % ITM_SITE_BUCKETS). */
#define ITM_SITE_BUCKETS 256
#define ITM_RECORD_SITE 0
#define ITM_RECORD_PLAIN_GENERATION 8
#define ITM_RECORD_UNTIL_SAMPLE 12
#define ITM_RECORD_COMMITS 16

/* What itm_htm_begin() returns: ITM_HTM_STARTED, or any mix of the other bits. */
#define ITM_HTM_STARTED 0xffffffffU
#define ITM_HTM_EXPLICIT 0x01U
#define ITM_HTM_MAY_SUCCEED 0x02U
#define ITM_HTM_CONFLICT 0x04U
#define ITM_HTM_CAPACITY 0x08U
#define ITM_HTM_DEBUG 0x10U
#define ITM_HTM_NESTED 0x20U
#define ITM_HTM_CODE_SHIFT 24

/* Codes of explicit aborts. */
#define ITM_HTM_CODE_LOCK_BUSY 0xffU
#define ITM_HTM_CODE_NEEDS_SOFTWARE 0xfeU

#endif
