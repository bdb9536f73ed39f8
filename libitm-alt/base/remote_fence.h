/* A memory fence in every other thread, for protocols whose frequent side has none. */
#ifndef ITM_BASE_REMOTE_FENCE_H
#define ITM_BASE_REMOTE_FENCE_H

#include <stdbool.h>

/* False if the kernel does not offer it. */
bool itm_remote_fence_init(void);

/* False if the kernel has since stopped offering it; the fence has still taken effect. */
bool itm_remote_fence(void);

#endif
