/* What the kernel knows of the process's threads and memory. Only a fork that meets a running
 * transaction asks /proc. Nothing here allocates, locks or changes errno. */
#ifndef ITM_BASE_TASK_H
#define ITM_BASE_TASK_H

#include <stdbool.h>
#include <stddef.h>
#include <sys/types.h>

/* A thread's CPU clock names it to the kernel, and costs no system call to get. */
clockid_t itm_own_cpu_clock(void);
pid_t itm_task_of(clockid_t cpu_clock);
clockid_t itm_cpu_clock_of(pid_t task);
pid_t itm_own_task(void);

/* -1 if the kernel does not say. */
int itm_own_cpu(void);

/* False unless the kernel says that there is no such thread. */
bool itm_has_ended(clockid_t cpu_clock);

enum itm_activity {
    ITM_WORKING, /* or waiting for a CPU, or forking; also if the kernel does not say */
    ITM_ON_LOCK, /* asleep on a futex */
    ITM_IN_OTHER_CALL
};

enum itm_activity itm_activity_of(pid_t task);

struct itm_mapping {
    size_t bytes_left; /* from the address to the end of the mapping, or of the hole */
    bool is_private_and_writable;
};

/* For a process with one thread. False if the kernel does not say. Answers are remembered until
 * itm_forget_mappings. */
bool itm_find_mapping(const void *address, struct itm_mapping *mapping);
void itm_forget_mappings(void);

#endif
