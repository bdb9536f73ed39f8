/* What a stretch of code does that matters in a transaction, through its macros and callees too. */
#ifndef TOOLS_CONVERT_HAZARDS_H
#define TOOLS_CONVERT_HAZARDS_H

#include "source.h"

struct hazards {
    const char *obstacle;    /* why no transaction should hold the code, or NULL */
    const char *hidden_jump; /* a jump that is no statement of the function, or NULL */
    const char *unsafe;      /* a name that an atomic transaction may not accept, or NULL */
    bool has_call;
};

/* Adds those of the tokens from first to last, leaving out the mutex's own locking. */
void find_hazards(struct hazards *hazards, const struct source *source, const struct token *first,
                  const struct token *last, const struct name *mutex);

/* Why no section of this mutex can be converted, or NULL. */
const char *mutex_obstacle(const struct source *sources, const struct name *mutex);

#endif
