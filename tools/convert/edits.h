/* Changes to a text that keep its layout. */
#ifndef TOOLS_CONVERT_EDITS_H
#define TOOLS_CONVERT_EDITS_H

#include "tokens.h"

struct edits {
    struct edit {
        const char *start, *end, *replacement;
    } * items; /* in the order of the text */
    size_t count;
};

/* Edits must not overlap, except that one may enclose others, which it then overrides. */
void replace(struct edits *edits, const char *start, const char *end, const char *replacement);
/* Takes whole lines away if nothing else is on them. */
void erase(struct edits *edits, const char *text, const struct token *first,
           const struct token *last);

/* A part of the text, with the edits that lie within it. */
char *edited(const struct edits *edits, const char *start, const char *end);

/* Replaces the old indentation with the new on each line but the first. */
char *reindented(const char *lines, const char *old, const char *new);

/* Of the line that holds the place. */
const char *line_start(const char *text, const char *place);
char *indentation_at(const char *text, const char *place);
const char *newline_at(const char *place);

/* The end of the token's line if at most a comment follows there, and else of the token. */
const char *end_with_comment(const struct token *token);

#endif
