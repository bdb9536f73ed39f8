/* Start-up of the process and of each thread. */
#ifndef ITM_ABI_STARTUP_H
#define ITM_ABI_STARTUP_H

#include "core/descriptor.h"

/* Starts the runtime if need be, and gives the calling thread its descriptor. */
struct itm_tx *itm_attach_thread(void);

#endif
