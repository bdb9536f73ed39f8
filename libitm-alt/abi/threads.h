/* Gives each thread a descriptor at its first transaction, and takes it back when the thread ends.
 */
#ifndef ITM_ABI_THREADS_H
#define ITM_ABI_THREADS_H

#include "transaction/part.h"

void itm_threads_init(void);

/* Starts the runtime if need be. */
struct itm_tx *itm_attach_thread(void);

#endif
