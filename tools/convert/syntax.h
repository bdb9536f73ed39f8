/* The statements of the functions that use the mutex, as Coccinelle parses them. */
#ifndef TOOLS_CONVERT_SYNTAX_H
#define TOOLS_CONVERT_SYNTAX_H

#include "source.h"

enum statement_kind {
    STATEMENT_SIMPLE,
    STATEMENT_DECLARATION,
    STATEMENT_BLOCK,
    STATEMENT_IF,
    STATEMENT_LOOP,
    STATEMENT_SWITCH,
    STATEMENT_LABEL, /* this and the next stand alone, before the statement that they label */
    STATEMENT_CASE,
    STATEMENT_GOTO,
    STATEMENT_BREAK,
    STATEMENT_CONTINUE,
    STATEMENT_RETURN
};

struct statement {
    enum statement_kind kind;
    struct token *first, *last;
    struct statement *parent, *child, *previous, *next;

    struct token *call; /* of lock or unlock, if that is this statement's purpose */
    bool keeps_result;  /* so that only the call can go, and not the statement */
    bool tests_result;  /* of the statement before */
};

bool is_lock(const struct statement *statement);
bool is_unlock(const struct statement *statement);
bool is_labelled(const struct statement *statement);
/* The call's closing parenthesis. */
struct token *end_of_call(const struct statement *statement);

/* The next in the order of the text, or NULL after the last within the root. */
struct statement *following(const struct statement *statement, const struct statement *root);

/* Sets the tree of each function in a given C file that has the name and can be parsed. */
void parse_functions(struct source *sources, const struct name *mutex);

#endif
