/* The files to convert and the headers that they include, with their functions and macros. */
#ifndef TOOLS_CONVERT_SOURCE_H
#define TOOLS_CONVERT_SOURCE_H

#include "edits.h"
#include "tokens.h"

struct definition {
    struct source *source;
    struct token *head; /* the name */
    struct tokens body;
    bool is_macro, is_static;
    unsigned last_search;
    struct statement *tree;           /* of a function that has been parsed */
    struct definition *next_namesake; /* see struct name */
    struct definition *next;          /* in the file */
};

struct source {
    const char *path, *real_path;
    const char *text;
    bool is_given;      /* on the command line */
    struct tokens code; /* all but the directives and what #if 0 hides */
    struct definition *definitions;
    struct edits edits;
    struct source *next;
};

/* Both lists end with NULL. Exits if a given file cannot be read. */
struct source *load_sources(char *const *paths, char *const *include_directories);

bool is_cxx(const struct source *source);
bool is_header(const struct source *source);

/* Whether the token is the name, and not a member. The second looks into macros too. */
bool is_variable(const struct token *token, const struct name *name);
bool stands_for(const struct token *token, const struct name *name);

/* Whether a token for which the test holds is in the expansion of a macro of this name. */
typedef bool token_test(const struct token *token, const struct name *sought);
bool macro_has(const struct name *macro, token_test *test, const struct name *sought);

/* Keeps a search from going in circles: a visit is true once for each definition. */
unsigned begin_search(void);
bool visit(struct definition *definition, unsigned search);

#endif
