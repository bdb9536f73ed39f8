/* The uses of the mutex that stay in the code. */
#ifndef TOOLS_CONVERT_USES_H
#define TOOLS_CONVERT_USES_H

#include "source.h"

/* Why this occurrence of the mutex's name matters. NULL if it declares, initializes or destroys
 * the mutex, or names something else. */
const char *describe_use(const struct token *token);

/* Deletes a static mutex that nothing uses any more, of which the compiler would warn. */
void erase_unused_mutexes(struct source *sources, const struct name *mutex);

/* Prints the uses that are left and the notes, as a compiler would. Returns the number of uses. */
size_t list_uses(const struct source *sources, const struct name *mutex);

#endif
