/* Where the thread's stack lies. A transaction may also run on a coroutine's or a signal stack. */
#ifndef ITM_THREAD_STACK_H
#define ITM_THREAD_STACK_H

#include "thread/part.h"

/* For the calling thread. It takes no lock, allocates nothing and opens no file. */
void itm_find_thread_stack(struct itm_tx *tx);

/* For an address in some stack: whether that is the thread's own. If so, the thread's `stack` then
 * covers it. */
bool itm_is_in_thread_stack(struct itm_tx *tx, uintptr_t sp);

/* Whether a nested transaction that begins at `sp` has left the stack of its parent, whose frames
 * end at `frames_end`. */
ITM_INLINE bool itm_is_on_another_stack(struct itm_tx *tx, uintptr_t frames_end, uintptr_t sp)
{
    const uintptr_t smallest_stack = 2048;
    if (likely(frames_end - sp < smallest_stack))
        return false;
    return sp > frames_end ||
           itm_is_in_thread_stack(tx, sp) != itm_is_in_thread_stack(tx, frames_end);
}

/* Whether the address may lie in a live frame of the stack that the transaction runs on. */
bool itm_is_on_stack(struct itm_tx *tx, uintptr_t frames_end, const void *address);

#endif
