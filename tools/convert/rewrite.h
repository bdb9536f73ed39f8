/* Turning a function's critical sections into transactions. */
#ifndef TOOLS_CONVERT_REWRITE_H
#define TOOLS_CONVERT_REWRITE_H

#include "source.h"

/* Adds to the file's edits, and marks each lock and unlock as converted or refused. With an
 * obstacle, all are refused. Returns the number of transactions. */
size_t rewrite_function(struct definition *function, const struct name *mutex,
                        const char *obstacle);

#endif
