/* Transactional access to a range of any size and alignment, under any method. Barriers come here
 * when their inlined code does not apply. */
#ifndef ITM_TRANSACTION_ACCESS_H
#define ITM_TRANSACTION_ACCESS_H

#include "transaction/part.h"

#include <string.h>

/* Shared memory into private. */
void itm_load(struct itm_tx *tx, void *to, const void *from, size_t size);

/* The same, but blind to the writes that the method has not yet made, and not observed. */
void itm_load_from_memory(struct itm_tx *tx, void *to, const void *from, size_t size);

/* Private memory into shared. */
void itm_store(struct itm_tx *tx, void *to, const void *from, size_t size);

/* The same, but never buffered, so that the caller may go on to use the memory directly. */
void itm_store_in_place(struct itm_tx *tx, void *to, const void *from, size_t size);

/* Shared memory into shared. The ranges may overlap. */
void itm_move(struct itm_tx *tx, void *to, const void *from, size_t size);

void itm_fill(struct itm_tx *tx, void *to, int byte, size_t size);

/* A load and a store. */
void itm_add_now(struct itm_tx *tx, long *counter, long delta);

ITM_INLINE long itm_wrapping_sum(long a, long b)
{
    return (long)((unsigned long)a + (unsigned long)b);
}

/* Reads memory that another transaction may be writing; the caller validates afterwards. That race
 * is part of the protocol, so it is hidden from the thread sanitizer. */
#ifdef __SANITIZE_THREAD__
static inline __attribute__((no_sanitize_thread)) void
itm_read_unvalidated(void *to, const void *from, size_t size)
{
    const volatile char *source = from;
    for (size_t done = 0; done < size; done++) {
        size_t at = (uintptr_t)to < (uintptr_t)from ? done : size - 1 - done;
        ((char *)to)[at] = source[at];
    }
}

static inline __attribute__((no_sanitize_thread)) void itm_clear_unobserved(void *start,
                                                                            size_t size)
{
    for (volatile char *byte = start; size--;)
        *byte++ = 0;
}
#else
ITM_INLINE void itm_clear_unobserved(void *start, size_t size)
{
    memset(start, 0, size);
}

ITM_INLINE void itm_read_unvalidated(void *to, const void *from, size_t size)
{
    memmove(to, from, size);
}
#endif

/* Keeps the reads before it ahead of the validation after it. Pairs with itm_fence_before_writes.
 */
ITM_INLINE void itm_fence_after_reads(void)
{
    atomic_thread_fence(memory_order_acquire);
}

/* Makes a lock visible before the writes that it covers. */
ITM_INLINE void itm_fence_before_writes(void)
{
    atomic_thread_fence(memory_order_release);
}

#endif
