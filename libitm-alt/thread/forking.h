/* What transactions must know of a fork in progress. fork/fork.c is the other side. */
#ifndef ITM_THREAD_FORKING_H
#define ITM_THREAD_FORKING_H

#include "thread/descriptor.h"

#include <stdbool.h>

extern ITM_HIDDEN _Atomic uint32_t itm_forks_in_progress;

/* Sequentially consistent: a thread that has taken the gate sees the fork, or the fork sees it. */
ITM_INLINE bool itm_is_forking(void)
{
    return atomic_load_explicit(&itm_forks_in_progress, memory_order_seq_cst);
}

/* Whether a transaction should wait before it starts, or before it becomes irrevocable. */
bool itm_fork_holds_back(bool is_irrevocable);
void itm_wait_for_fork(bool is_irrevocable);

/* Between transactions. Another library's handler may run one in the child before ours has run. */
void itm_notice_fork(void);

#endif
