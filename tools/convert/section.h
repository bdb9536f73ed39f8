/* A critical section, and whether one block can take its place. */
#ifndef TOOLS_CONVERT_SECTION_H
#define TOOLS_CONVERT_SECTION_H

#include "syntax.h"

/* An unlock before the section's end, with the statements that follow it on its way out. */
struct early_exit {
    struct statement *unlock;
    struct statement *first, *last; /* NULL if there are none */
    bool is_moved;                  /* to after the transaction, because they do real work */
};

struct section {
    struct definition *function;
    const struct name *mutex;
    struct statement *lock;
    struct statement *opening; /* the lock, or the test of its result */
    struct statement *last;    /* a sibling of the lock */
    bool ends_in_unlock;       /* the last is the unlock, and not just a statement that has some */
    struct early_exit *exits;
    size_t exit_count;
    const char *unsafe;  /* the name that makes the transaction a relaxed one, or NULL */
    const char *refusal; /* why it must be left alone, or NULL */
};

struct section find_section(struct definition *function, struct statement *lock,
                            const struct name *mutex);

/* The statements after the opening, at any depth: pass NULL for the first. */
struct statement *next_in_section(const struct section *section, const struct statement *statement);

/* Whether the token, which must come after the opening, will be inside the transaction. */
bool stays_inside(const struct section *section, const struct token *token);

/* Keeps the first reason. */
void refuse(struct section *section, const char *reason, const struct token *where);

#endif
