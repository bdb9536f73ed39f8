/* A transaction is a block, so a variable that must outlive it has to be declared before it. */
#ifndef TOOLS_CONVERT_HOIST_H
#define TOOLS_CONVERT_HOIST_H

#include "section.h"

/* Returns the declarations, each followed by the separator, and adds the edits that turn the
 * originals into assignments. Refuses the section if that would change its meaning. */
const char *hoist_declarations(struct section *section, struct edits *edits, const char *separator);

/* Adds the edits that delete the statement, and keep what is left valid. */
void erase_statement(const struct section *section, struct edits *edits,
                     const struct statement *statement);

#endif
