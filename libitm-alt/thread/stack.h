/* Where the thread's stack lies. A transaction may also run on a coroutine's or a signal stack. */
#ifndef ITM_THREAD_STACK_H
#define ITM_THREAD_STACK_H

#include "thread/part.h"

void itm_find_thread_stack(struct itm_tx *tx);

ITM_INLINE struct itm_range itm_thread_stack(struct itm_tx *tx)
{
    if (unlikely(!itm_thread(tx)->stack.start))
        itm_find_thread_stack(tx);
    return itm_thread(tx)->stack;
}

/* Whether a nested transaction that begins at `sp` has left the stack of its parent, whose frames
 * end at `frames_end`. */
ITM_INLINE bool itm_is_on_another_stack(struct itm_tx *tx, uintptr_t frames_end, uintptr_t sp)
{
    const uintptr_t smallest_stack = 2048;
    if (likely(frames_end - sp < smallest_stack))
        return false;
    struct itm_range stack = itm_thread_stack(tx);
    return sp > frames_end ||
           itm_range_has(stack, (void *)sp) != itm_range_has(stack, (void *)frames_end);
}

/* Whether the address may lie in a live frame of the stack that the transaction runs on. */
bool itm_is_on_stack(struct itm_tx *tx, uintptr_t frames_end, const void *address);

#endif
