/* Hands Coccinelle a cleaned copy of each function, and builds a tree from the places that it
 * reports. A tree is used only if it accounts for every token. */
#include "syntax.h"

#include "spatch.h"
#include "text.h"

#include <stdlib.h>
#include <string.h>

#define COPY_HEAD "void f(void)\n"
#define ANY_LOOP "while(x)"

struct parse {
    struct definition *function;
    const char *origin; /* in the file, of the copy's second line */
    struct statement *statements;
    size_t count;
    bool has_failed;
};

bool is_lock(const struct statement *statement)
{
    return statement->call && is_like(statement->call, "*_lock");
}

bool is_unlock(const struct statement *statement)
{
    return statement->call && !is_lock(statement);
}

bool is_labelled(const struct statement *statement)
{
    return statement->previous && (statement->previous->kind == STATEMENT_LABEL ||
                                   statement->previous->kind == STATEMENT_CASE);
}

struct token *end_of_call(const struct statement *statement)
{
    return statement->call[1].partner;
}

struct statement *following(const struct statement *statement, const struct statement *root)
{
    if (statement->child)
        return statement->child;
    while (statement != root && !statement->next)
        statement = statement->parent;
    return statement == root ? NULL : statement->next;
}

static bool is_attribute(const struct token *token)
{
    return is(token, "__attribute__") && token[1].partner;
}

/* Coccinelle knows such a macro only if its name is like for_each. */
static bool is_loop_macro(const struct token *token)
{
    const struct token *close = is(token + 1, "(") ? token[1].partner : NULL;
    return close && is_identifier(token) && is(token - 1, "; { } : ) else") && is(close + 1, "{") &&
           close->line == token->line && (size_t)(close->end - token->start) >= strlen(ANY_LOOP);
}

/* What Coccinelle gets in the token's place. A statement must still start where it did. */
static const char *stand_in(const struct token *token)
{
    if (token->kind == TOKEN_QUOTED)
        return *token->start == '"' && token->end - token->start > 1 ? "\"\"" : "0";
    if (is(token, "__transaction_atomic __transaction_relaxed"))
        return "if (1)";
    if (is_attribute(token))
        return !is(token - 1, "; { } :") ? "" : is(token[1].partner + 1, ";") ? "f" : "const";
    return is_loop_macro(token) ? ANY_LOOP : token->name->text;
}

/* Each token keeps its line and column. Comments, directives, attributes and all but ASCII are left
 * out. */
static char *clean_copy(const struct parse *parse)
{
    struct tokens body = parse->function->body;
    int size = (int)(body.end[-1].end - parse->origin);
    char *copy = text_of(COPY_HEAD "%.*s\n", size, parse->origin), *text = copy + strlen(COPY_HEAD);
    for (char *byte = text; *byte; byte++)
        if (*byte != '\n' && *byte != '\t')
            *byte = ' ';
    for (const struct token *token = body.first; token < body.end; token++) {
        const char *spelling = stand_in(token);
        for (char *place = text + (token->start - parse->origin); *spelling; spelling++)
            *place++ = (char)(*spelling & 0x80 ? 'x' : *spelling);
        if (is_attribute(token) || is_loop_macro(token))
            token = token[1].partner;
    }
    return copy;
}

/* The token that holds the byte at this line and column of the copy, or NULL. */
static struct token *token_at(const struct parse *parse, long line, long column)
{
    const char *place = parse->origin;
    for (; place && line > 2; line--)
        place = text_after(place, "\n");
    struct tokens body = parse->function->body;
    for (struct token *token = body.first; place && token < body.end; token++)
        if (token->end - place > column)
            return token->start - place <= column ? token : NULL;
    return NULL;
}

static enum statement_kind kind_of(const struct token *first)
{
    static const char *const keywords[] = {
        [STATEMENT_BLOCK] = "{",
        [STATEMENT_IF] = "if __transaction_atomic __transaction_relaxed",
        [STATEMENT_LOOP] = "for while do",
        [STATEMENT_SWITCH] = "switch",
        [STATEMENT_CASE] = "case default",
        [STATEMENT_GOTO] = "goto",
        [STATEMENT_BREAK] = "break",
        [STATEMENT_CONTINUE] = "continue",
        [STATEMENT_RETURN] = "return"};
    for (size_t kind = 0; kind < sizeof keywords / sizeof *keywords; kind++)
        if (keywords[kind] && is(first, keywords[kind]))
            return (enum statement_kind)kind;
    return is(first + 1, ":") ? STATEMENT_LABEL : STATEMENT_SIMPLE;
}

static struct statement *statement_at(struct parse *parse, struct token *first, struct token *last)
{
    for (size_t i = 0; first->starts_statement && i < parse->count; i++)
        if (parse->statements[i].first == first)
            return &parse->statements[i];
    struct statement statement = {.kind = kind_of(first), .first = first, .last = last};
    if (statement.kind == STATEMENT_LABEL || statement.kind == STATEMENT_CASE)
        for (statement.last = first; statement.last < last && !is(statement.last, ":");)
            statement.last++;
    first->starts_statement = true;
    parse->statements = resized(parse->statements, parse->count + 1, sizeof statement);
    parse->statements[parse->count] = statement;
    return &parse->statements[parse->count++];
}

static void note_call(struct statement *statement, bool keeps_result)
{
    /* Without its goto, a label might be left unused. */
    for (struct token *token = statement->last; token >= statement->first; token--) {
        keeps_result |= is(token, "goto") || (token > statement->first && token->follows_directive);
        if (is_like(token, "pthread_mutex_*lock mtx_*lock") && token[1].partner)
            statement->call = token;
    }
    statement->keeps_result = keeps_result;
    if (statement->call && keeps_result)
        statement->call->vanishes_until = end_of_call(statement);
    else if (statement->call)
        statement->first->vanishes_until = statement->last;
}

static void note_fact(struct parse *parses, size_t count, const char *line)
{
    char kind[16];
    size_t index;
    long from[2], to[2];
    if (sscanf(line, "%15s %zu.c %ld %ld %ld %ld", kind, &index, from, from + 1, to, to + 1) != 6 ||
        index >= count)
        return;
    struct parse *parse = &parses[index];
    struct token *first = token_at(parse, from[0], from[1]),
                 *last = token_at(parse, to[0], to[1] - 1);
    if (!first || !last || last < first) {
        parse->has_failed = true;
        return;
    }
    struct statement *statement = statement_at(parse, first, last);
    if (strcmp(kind, "declaration") == 0)
        statement->kind = STATEMENT_DECLARATION;
    else if (strcmp(kind, "test") == 0)
        statement->tests_result = true;
    else if (strcmp(kind, "statement") != 0)
        note_call(statement, strcmp(kind, "kept") == 0);
    /* Coccinelle does not count the body of a switch as a statement. */
    if (is(first, "switch") && is(last, "}") && first[1].partner &&
        last->partner == first[1].partner + 1)
        statement_at(parse, last->partner, last);
}

static int by_place(const void *left, const void *right)
{
    const struct statement *first = left, *second = right;
    return (first->first > second->first) - (first->first < second->first);
}

static void link_statements(struct statement *root, size_t count)
{
    struct statement *latest = root;
    for (struct statement *statement = root + 1; statement < root + count; statement++) {
        struct statement *parent = latest, *previous = NULL;
        for (; parent != root && parent->last < statement->first; parent = parent->parent)
            previous = parent;
        /* What handles a failure to lock goes with the call. */
        if (parent->call && !parent->keeps_result)
            continue;
        statement->parent = parent;
        statement->previous = previous;
        *(previous ? &previous->next : &parent->child) = statement;
        /* A macro such as for_each(...). */
        if (parent->kind == STATEMENT_SIMPLE)
            parent->kind = STATEMENT_LOOP;
        latest = statement;
    }
}

static bool is_complete(const struct statement *statement)
{
    const struct statement *child = statement->child;
    if (statement->kind == STATEMENT_BLOCK) {
        const struct token *next = statement->first + 1;
        for (; child && child->first == next; child = child->next)
            next = child->last + 1;
        return !child && next == statement->last;
    }
    bool has_body = statement->kind == STATEMENT_IF || statement->kind == STATEMENT_LOOP ||
                    statement->kind == STATEMENT_SWITCH;
    if (!has_body || !child)
        return !child && (!has_body || statement->call);
    if (statement->kind == STATEMENT_IF && child->next && is(child->last + 1, "else"))
        child = child->next;
    return !child->next && (child->last == statement->last || is(statement->first, "do"));
}

static struct statement *build_tree(struct parse *parse)
{
    struct statement *root = parse->statements;
    qsort(root, parse->count, sizeof *root, by_place);
    link_statements(root, parse->count);
    for (const struct statement *statement = root; statement;
         statement = following(statement, root))
        if (!is_complete(statement))
            return NULL;
    return parse->has_failed ? NULL : root;
}

static bool is_worth_parsing(const struct definition *function, const struct name *mutex)
{
    bool has_name = false;
    for (const struct token *token = function->body.first; token < function->body.end; token++) {
        has_name |= token->name == mutex;
        /* A raw string, which our tokens get wrong. */
        if (is(token, "R LR uR UR u8R") && *token->end == '"')
            return false;
    }
    return has_name && !function->is_macro;
}

void parse_functions(struct source *sources, const struct name *mutex)
{
    struct parse *parses = NULL;
    char **copies = NULL;
    size_t count = 0;
    for (struct source *source = sources; source; source = source->next)
        for (struct definition *function = source->definitions; function;
             function = function->next) {
            if (!source->is_given || is_cxx(source) || !is_worth_parsing(function, mutex))
                continue;
            parses = resized(parses, count + 1, sizeof *parses);
            copies = resized(copies, count + 1, sizeof *copies);
            struct parse *parse = &parses[count];
            *parse =
                (struct parse){.function = function,
                               .origin = line_start(source->text, function->body.first->start)};
            statement_at(parse, function->body.first, function->body.end - 1);
            copies[count++] = clean_copy(parse);
        }
    char *rest = count ? run_spatch(mutex->text, copies, count) : NULL;
    for (const char *line; (line = strsep(&rest, "\n"));)
        note_fact(parses, count, line);
    for (size_t i = 0; i < count; i++)
        parses[i].function->tree = build_tree(&parses[i]);
    free(copies);
    free(parses);
}
