/* A memory fence in every other thread, for protocols whose frequent side has none. */
#ifndef ITM_BASE_REMOTE_FENCE_H
#define ITM_BASE_REMOTE_FENCE_H

#include <stdbool.h>

/* At start-up, and in a forked child. */
void itm_remote_fence_init(void);

/* Whether a protocol may start to rely on it. */
bool itm_remote_fence_works(void);

/* Takes effect even if the kernel has since stopped offering it, though slowly. */
void itm_remote_fence(void);

#endif
