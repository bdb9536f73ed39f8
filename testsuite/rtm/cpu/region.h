/* The life of a hardware region. Each function is called from a signal handler, and changes the
 * context to which that returns. */
#ifndef CPU_REGION_H
#define CPU_REGION_H

#include "cpu.h"
#include "world.h"

#include <signal.h>
#include <stdbool.h>
#include <ucontext.h>

#define TIMER_SIGNAL SIGPWR
#define SIGNAL_BIT(number) (UINT64_C(1) << ((number)-1))

/* What an instruction can raise, and the emulator's own two. */
#define CAUGHT_SIGNALS                                                                    \
    (SIGNAL_BIT(SIGILL) | SIGNAL_BIT(SIGSEGV) | SIGNAL_BIT(SIGBUS) | SIGNAL_BIT(SIGFPE) | \
     SIGNAL_BIT(SIGTRAP) | SIGNAL_BIT(SIGSYS) | SIGNAL_BIT(TIMER_SIGNAL) |                \
     SIGNAL_BIT(STOP_SIGNAL))

/* If it is, the caller is the region's thread: all others are stopped. */
bool region_is_running(void);

void region_begin(ucontext_t *context, greg_t first_instruction, greg_t abort_handler);

/* The rest need a running region. */
void region_commit(ucontext_t *context);
void region_abort(ucontext_t *context, uint32_t status, enum cpu_outcome outcome);

/* Lets the event planned for this moment happen. False if the region has aborted. */
bool region_reach(ucontext_t *context, enum cpu_moment moment);

void region_on_page_fault(ucontext_t *context, char *address);
void region_on_trap(ucontext_t *context);

#endif
