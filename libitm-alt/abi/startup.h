/* Start-up of the runtime. */
#ifndef ITM_ABI_STARTUP_H
#define ITM_ABI_STARTUP_H

/* Does nothing after the first time. */
void itm_start_runtime(void);

#endif
