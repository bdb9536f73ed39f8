/* Private memory that a restart at any barrier does not leak. */
#ifndef ITM_SAFE_LIBC_SCRATCH_H
#define ITM_SAFE_LIBC_SCRATCH_H

#include "safe/libc/replacements.h"

/* _ITM_malloc. Nothing in this file changes errno, which is for callers to set transactionally. */
void *itm_allocate(size_t size);

/* A place for one block of malloc's, which a rollback frees. It starts as NULL, and is given up
 * with _ITM_free. Returns NULL if there is no memory. */
void **itm_new_holder(void);

/* Small amounts are on the stack. Larger ones go back at once, not at the commit. */
struct itm_scratch {
    void **holder;
    _Alignas(max_align_t) char small[512];
};

/* NULL if there is no memory. Either way, release the scratch afterwards. */
void *itm_take_scratch(struct itm_scratch *scratch, size_t size);
void itm_release_scratch(struct itm_scratch *scratch);

/* Restarts the transaction if others run beside it. From then on libc may read shared memory
 * itself, and the transaction can still be rolled back. */
static inline void itm_run_alone(void)
{
    _ITM_dropReferences(NULL, 0);
}

/* For libc to read: a terminated copy of `size` bytes, which may be wide characters. Without memory
 * for that, the text itself, in a transaction that runs alone. */
const void *itm_private_text(struct itm_scratch *scratch, const void *text, size_t size);

#endif
