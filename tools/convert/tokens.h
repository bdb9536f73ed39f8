/* C's tokens, as they stand in a file: nothing is preprocessed. */
#ifndef TOOLS_CONVERT_TOKENS_H
#define TOOLS_CONVERT_TOKENS_H

#include <stdbool.h>
#include <stddef.h>

/* One for each spelling. Scopes are ignored, so it holds what is true of any thing so called. */
struct name {
    const char *text;
    struct definition *definitions;
    bool is_declared, is_volatile, is_bit_field, is_struct_type;
};

enum token_kind {
    TOKEN_END, /* of a file or a directive */
    TOKEN_DIRECTIVE,
    TOKEN_WORD,
    TOKEN_NUMBER,
    TOKEN_QUOTED,
    TOKEN_PUNCTUATION
};

struct token {
    enum token_kind kind;
    struct name *name;
    const char *start, *end;
    unsigned line;
    struct token *enclosing, *partner; /* brackets, or NULL */

    /* Known outside directives. */
    unsigned branch; /* numbers the innermost branch of an #if */
    bool follows_directive;

    /* Known in functions that have been parsed. */
    bool starts_statement;
    struct token *vanishes_until; /* the end of the locking code that starts here */

    bool is_converted;
    const char *refusal, *note; /* for the user */
};

enum {
    TOKEN_MARGIN = 4 /* TOKEN_ENDs around an array, so that neighbours can be read freely */
};

struct tokens {
    struct token *first, *end;
};

struct tokens split_into_tokens(const char *text);
/* Room for so many between the margins. */
struct tokens make_tokens(size_t count);

struct name *name_of(const char *text);

/* Whether the token is one of the words, which blanks separate. */
bool is(const struct token *token, const char *words);
/* The same for shell patterns. */
bool is_like(const struct token *token, const char *patterns);
bool is_identifier(const struct token *token);
bool is_member(const struct token *token);
bool is_in_capitals(const struct token *token);
bool has_name(struct tokens tokens, const struct name *name);

/* Past blanks and comments, up to the next token or newline. */
const char *skip_blanks(const char *text);

#endif
