/* Protects the process's writable memory, and undoes writes to it. The world must be stopped. */
#ifndef CPU_PAGES_H
#define CPU_PAGES_H

#include <stdbool.h>
#include <stddef.h>

/* Finds all writable memory but the emulator's own and the given block, and forgets saved pages. */
bool pages_survey(const void *spared, size_t size);
bool pages_cover(const void *address);

void pages_protect(void);
void pages_unprotect(void);

/* Lets accesses to one page through. False if the region has now written too many pages. */
bool pages_open(const void *address, bool for_writing);
void pages_close(const void *address);

/* These need memory unprotected. */
bool pages_save(const void *address);
void pages_roll_back(void);
bool pages_visit_changed_lines(bool (*visit)(void *context, char *line), void *context);

bool pages_were_written(void);

#endif
