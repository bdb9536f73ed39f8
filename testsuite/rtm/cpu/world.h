/* Isolation: one thread runs while all others wait in a signal handler. */
#ifndef CPU_WORLD_H
#define CPU_WORLD_H

#include <signal.h>
#include <stdbool.h>

#define STOP_SIGNAL SIGSTKFLT

/* False if some thread does not answer. Either way, world_resume must follow. */
bool world_stop(void);
void world_resume(void);

void world_on_stop_signal(void);
void world_reset_in_child(void);

#endif
