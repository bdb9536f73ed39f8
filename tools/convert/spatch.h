/* Running Coccinelle's spatch with our semantic patch. */
#ifndef TOOLS_CONVERT_SPATCH_H
#define TOOLS_CONVERT_SPATCH_H

#include <stddef.h>

/* What the patch prints for these texts of C, which it knows as 0.c, 1.c and so on. Exits if spatch
 * is missing or fails. */
char *run_spatch(const char *mutex, char *const *texts, size_t count);

#endif
