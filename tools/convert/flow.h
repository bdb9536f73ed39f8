/* Follows every path from a lock to its unlocks. */
#ifndef TOOLS_CONVERT_FLOW_H
#define TOOLS_CONVERT_FLOW_H

#include "section.h"

/* Sets the section's end and its early exits, or refuses it. */
void follow_paths(struct section *section);

#endif
