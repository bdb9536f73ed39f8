/* Splits text into tokens. Any text will do, since it need not compile. */
#include "tokens.h"

#include "text.h"

#include <ctype.h>
#include <err.h>
#include <fnmatch.h>
#include <search.h>
#include <stdlib.h>
#include <string.h>

static int by_text(const void *left, const void *right)
{
    return strcmp(((const struct name *)left)->text, ((const struct name *)right)->text);
}

struct name *name_of(const char *text)
{
    static void *names;
    struct name **found = tfind(&(struct name){.text = text}, &names, by_text);
    if (found)
        return *found;
    struct name *name = resized(NULL, 1, sizeof *name);
    *name = (struct name){.text = text_of("%s", text)};
    if (!tsearch(name, &names, by_text))
        errx(EXIT_OWN_ERROR, "out of memory");
    return name;
}

bool is(const struct token *token, const char *words)
{
    const char *text = token->name->text;
    size_t length = strlen(text);
    for (const char *at = words; length && (at = strstr(at, text)); at++)
        if ((at == words || at[-1] == ' ') && (at[length] == ' ' || !at[length]))
            return true;
    return false;
}

bool is_like(const struct token *token, const char *patterns)
{
    while (*patterns) {
        char pattern[64];
        size_t length = strcspn(patterns, " ");
        snprintf(pattern, sizeof pattern, "%.*s", (int)length, patterns);
        if (fnmatch(pattern, token->name->text, 0) == 0)
            return true;
        patterns += length + (patterns[length] == ' ');
    }
    return false;
}

bool is_identifier(const struct token *token)
{
    return token->kind == TOKEN_WORD &&
           !is(token, "auto bool break case char const continue default do double else enum extern "
                      "float for goto if inline int long register restrict return short signed "
                      "sizeof static struct switch typedef union unsigned void volatile while "
                      "_Bool");
}

bool is_member(const struct token *token)
{
    return is(token - 1, ". ->");
}

bool is_in_capitals(const struct token *token)
{
    return token->kind == TOKEN_WORD && !strpbrk(token->name->text, "abcdefghijklmnopqrstuvwxyz");
}

bool has_name(struct tokens tokens, const struct name *name)
{
    for (const struct token *token = tokens.first; token < tokens.end; token++)
        if (token->name == name)
            return true;
    return false;
}

/* The length of a backslash and the newline that it hides, or 0. */
static size_t splice_length(const char *text)
{
    size_t blanks = *text == '\\' ? strspn(text + 1, " \t\r") : 0;
    return *text == '\\' && text[1 + blanks] == '\n' ? blanks + 2 : 0;
}

/* To the closing quote or the end of the line, whichever is first. */
static const char *skip_until(const char *text, char quote)
{
    while (*text && *text != '\n' && *text != quote) {
        size_t splice = splice_length(text);
        text += splice ? splice : quote && text[0] == '\\' && text[1] ? 2 : 1;
    }
    return text;
}

const char *skip_blanks(const char *text)
{
    for (;;) {
        text += strspn(text, " \t\r\f\v");
        if (splice_length(text)) {
            text += splice_length(text);
        } else if (starts_with(text, "//")) {
            text = skip_until(text, '\0');
        } else if (starts_with(text, "/*")) {
            const char *end = text_after(text + 2, "*/");
            text = end ? end : strchr(text, '\0');
        } else {
            return text;
        }
    }
}

static bool is_word_byte(char byte)
{
    return isalnum((unsigned char)byte) || byte == '_' || byte == '$' || (byte & 0x80);
}

static size_t punctuation_length(const char *text)
{
    if (text[1] && strchr("+-&|<>#", text[0]) && text[1] == text[0])
        return 2;
    return starts_with(text, "->") || (strchr("+-*/%&|^<>=!", text[0]) && text[1] == '=') ? 2 : 1;
}

static struct token read_token(const char *text)
{
    struct token token = {.kind = TOKEN_PUNCTUATION, .start = text, .end = text};
    if (*text == '"' || *text == '\'') {
        token.kind = TOKEN_QUOTED;
        token.end = skip_until(text + 1, *text);
        token.end += *token.end == *text;
    } else if (is_word_byte(*text)) {
        token.kind = isdigit((unsigned char)*text) ? TOKEN_NUMBER : TOKEN_WORD;
        while (is_word_byte(*token.end) || (token.kind == TOKEN_NUMBER && *token.end == '.'))
            token.end++;
    } else {
        token.end += punctuation_length(text);
    }
    char *spelling = text_of("%.*s", (int)(token.end - text), text);
    token.name = name_of(spelling);
    free(spelling);
    return token;
}

struct tokens make_tokens(size_t count)
{
    size_t total = count + 2 * TOKEN_MARGIN;
    struct token *all = resized(NULL, total, sizeof *all), end = {.name = name_of("")};
    for (size_t i = 0; i < total; i++)
        all[i] = end;
    return (struct tokens){all + TOKEN_MARGIN, all + TOKEN_MARGIN};
}

/* Stores the tokens, unless `next` is NULL, and returns their number. */
static size_t scan(const char *text, struct token *next)
{
    size_t count = 0;
    unsigned line = 1;
    bool starts_line = true, in_directive = false;
    for (const char *counted = text; *(text = skip_blanks(text)) || in_directive;) {
        struct token token = {.start = text, .end = text + (*text == '\n'), .name = name_of("")};
        bool ends_line = !*text || *text == '\n';
        if (!ends_line)
            token = read_token(text);
        if (starts_line && is(&token, "#"))
            token.kind = TOKEN_DIRECTIVE;
        for (; counted < text; counted++)
            line += *counted == '\n';
        token.line = line;
        if (next && (!ends_line || in_directive))
            next[count] = token;
        count += !ends_line || in_directive;
        in_directive = !ends_line && (in_directive || token.kind == TOKEN_DIRECTIVE);
        starts_line = ends_line;
        text = token.end;
    }
    return count;
}

struct tokens split_into_tokens(const char *text)
{
    static const char byte_order_mark[] = "\xef\xbb\xbf";
    if (starts_with(text, byte_order_mark))
        text += strlen(byte_order_mark);
    struct tokens tokens = make_tokens(scan(text, NULL));
    tokens.end += scan(text, tokens.first);
    return tokens;
}
