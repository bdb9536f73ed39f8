/* Reads files, and learns what it can from their tokens alone. Every branch of an #if counts. */
#include "source.h"

#include "text.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>

struct loader {
    struct source *first, **end;
    char *const *include_directories;
};

struct conditional {
    struct token *open_bracket;
    unsigned outer_branch;
    bool was_hidden;
};

/* The state while a file's code is separated from its directives. */
struct reader {
    struct source *source;
    struct definition **last_definition;
    struct conditional *conditionals;
    size_t depth;
    struct token *open_bracket;
    unsigned branch, branches;
    bool is_hidden;
};

static void read_source(struct loader *loader, struct source *source);

static bool has_suffix(const struct source *source, const char *suffixes)
{
    const char *suffix = strrchr(source->path, '.');
    return suffix && is(&(struct token){.name = name_of(suffix)}, suffixes);
}

bool is_cxx(const struct source *source)
{
    return has_suffix(source, ".cc .cpp .cxx .c++ .C .hh .hpp .hxx .h++ .H .tcc");
}

bool is_header(const struct source *source)
{
    return !has_suffix(source, ".c");
}

unsigned begin_search(void)
{
    static unsigned searches;
    return ++searches;
}

bool visit(struct definition *definition, unsigned search)
{
    bool is_new = definition->last_search != search;
    definition->last_search = search;
    return is_new;
}

static bool search_macros(const struct name *name, token_test *test, const struct name *sought,
                          unsigned search)
{
    for (struct definition *macro = name->definitions; macro; macro = macro->next_namesake) {
        if (!macro->is_macro || !visit(macro, search))
            continue;
        for (const struct token *token = macro->body.first; token < macro->body.end; token++)
            if (test(token, sought) || search_macros(token->name, test, sought, search))
                return true;
    }
    return false;
}

bool macro_has(const struct name *macro, token_test *test, const struct name *sought)
{
    return search_macros(macro, test, sought, begin_search());
}

bool is_variable(const struct token *token, const struct name *name)
{
    return token->name == name && !is_member(token);
}

bool stands_for(const struct token *token, const struct name *name)
{
    return is_variable(token, name) || macro_has(token->name, is_variable, name);
}

/* Returns NULL if there is no such file. */
static struct source *find_source(struct loader *loader, const char *path)
{
    struct stat status;
    if (stat(path, &status) != 0)
        return NULL;
    char *real_path = realpath(path, NULL);
    if (!real_path || !S_ISREG(status.st_mode))
        errx(EXIT_OWN_ERROR, "'%s' is not a regular file", path);
    for (struct source *source = loader->first; source; source = source->next)
        if (strcmp(source->real_path, real_path) == 0) {
            free(real_path);
            return source;
        }
    struct source *source = *loader->end = resized(NULL, 1, sizeof *source);
    *source = (struct source){.path = path, .real_path = real_path};
    loader->end = &source->next;
    return source;
}

static struct source *find_header(struct loader *loader, const char *path)
{
    struct stat status;
    return stat(path, &status) == 0 && S_ISREG(status.st_mode) ? find_source(loader, path) : NULL;
}

static void include(struct loader *loader, const struct source *source, const struct token *what)
{
    bool is_quoted = *what->start == '"';
    if (!is_quoted && !is(what, "<"))
        return;
    const char *name = text_of("%.*s", (int)strcspn(what->start + 1, "\">\n"), what->start + 1);
    int directory_length = (int)(basename(source->path) - source->path);
    struct source *header = NULL;
    if (is_quoted)
        header = find_header(loader, text_of("%.*s%s", directory_length, source->path, name));
    for (char *const *directory = loader->include_directories; !header && *directory; directory++)
        header = find_header(loader, text_of("%s/%s", *directory, name));
    if (header)
        read_source(loader, header);
}

static struct definition *define(struct reader *reader, struct token *head, struct tokens body)
{
    struct definition *definition = resized(NULL, 1, sizeof *definition);
    *definition = (struct definition){.source = reader->source, .head = head, .body = body};
    if (head->kind == TOKEN_WORD) {
        definition->next_namesake = head->name->definitions;
        head->name->definitions = definition;
    }
    *reader->last_definition = definition;
    reader->last_definition = &definition->next;
    return definition;
}

/* Links the token with its brackets, and returns the innermost one that is open after it. */
static struct token *match_brackets(struct token *token, struct token *open)
{
    /* A brace also closes what a mistake has left open. */
    while (is(token, "}") && open && !is(open, "{"))
        open = open->enclosing;
    if (open && is(token, is(open, "{") ? "}" : is(open, "(") ? ")" : "]")) {
        token->partner = open;
        open->partner = token;
        open = open->enclosing;
    }
    token->enclosing = open;
    return is(token, "( [ {") ? token : open;
}

static void define_macro(struct reader *reader, struct token *head, struct token *end)
{
    struct token *body = head + 1;
    head->name->is_declared = true;
    if (*head->end == '(')
        while (body < end && !is(body++, ")"))
            body->name->is_declared = true;
    for (struct token *token = body, *open = NULL; token < end; token++)
        open = match_brackets(token, open);
    define(reader, head, (struct tokens){body, end})->is_macro = true;
}

/* Each branch starts among the brackets that were open at the #if. */
static void follow_conditional(struct reader *reader, const struct token *word)
{
    if (is(word, "if ifdef ifndef")) {
        reader->conditionals =
            resized(reader->conditionals, reader->depth + 1, sizeof *reader->conditionals);
        reader->conditionals[reader->depth++] =
            (struct conditional){reader->open_bracket, reader->branch, reader->is_hidden};
        reader->is_hidden |= is(word + 1, "0") && word[2].kind == TOKEN_END;
        reader->branch = ++reader->branches;
    } else if (reader->depth && is_like(word, "else elif*")) {
        reader->open_bracket = reader->conditionals[reader->depth - 1].open_bracket;
        reader->is_hidden = reader->conditionals[reader->depth - 1].was_hidden;
        reader->branch = ++reader->branches;
    } else if (reader->depth && is(word, "endif")) {
        reader->depth--;
        reader->is_hidden = reader->conditionals[reader->depth].was_hidden;
        reader->branch = reader->conditionals[reader->depth].outer_branch;
    }
}

static void copy_code(struct reader *reader, const struct token *original, struct token *token)
{
    *token = *original;
    token->branch = reader->branch;
    token->follows_directive = original[-1].kind == TOKEN_END;
    reader->open_bracket = match_brackets(token, reader->open_bracket);
}

/* The brace of extern "C" does not count. */
static bool is_at_file_scope(const struct token *token)
{
    return !token->enclosing || (is(token->enclosing, "{") && is(token->enclosing - 2, "extern"));
}

/* Returns the function's last token. Old-style definitions have a semicolon before the brace. */
static struct token *define_function(struct reader *reader, struct token *brace)
{
    struct token *head = brace,
                 *last = brace->partner ? brace->partner : reader->source->code.end - 1;
    while (head->kind != TOKEN_END && !(is(head, ")") && head->partner))
        head--;
    if (head->partner)
        head = head->partner - 1;
    struct definition *function = define(reader, head, (struct tokens){brace, last + 1});
    for (; head->kind != TOKEN_END && !is(head, "; }"); head--)
        function->is_static |= is(head, "static");
    return last;
}

/* Marks the names that the rest of the declaration declares. */
static void note_volatile(struct token *token)
{
    for (token++; token->kind != TOKEN_END && !is(token - 1, "; = )"); token++) {
        if (is(token, "{") && token->partner)
            token = token->partner;
        if (is_identifier(token) && is(token + 1, "; , = [ )"))
            token->name->is_volatile = true;
    }
}

static void note_name(struct token *token, bool in_function)
{
    bool follows_type = token[-1].kind == TOKEN_WORD && !is(token - 1, "case do else goto return");
    bool is_type = token[1].kind == TOKEN_WORD || is(token + 1, "*");
    if (is_like(token, "volatile __volatile* _Atomic atomic_*") ||
        (token->name->is_volatile && is_type))
        note_volatile(is(token + 1, "(") && token[1].partner ? token[1].partner + 1 : token);
    if (!is_identifier(token))
        return;
    bool is_listed = is(token - 1, ",") && is(token + 1, "= ;");
    if (!in_function || follows_type || is_listed ||
        (is(token - 1, "*") && token[-2].kind == TOKEN_WORD))
        token->name->is_declared = true;
    if ((follows_type || is(token - 1, ",")) && is(token + 1, ":"))
        token->name->is_bit_field = true;
    if (is(token - 1, "struct union") ||
        ((is(token - 1, "}") || is(token - 2, "struct union")) && is(token + 1, ";")))
        token->name->is_struct_type = true;
}

static void index_code(struct reader *reader)
{
    struct tokens code = reader->source->code;
    const struct token *function_end = code.first - 1;
    for (struct token *token = code.first; token < code.end; token++) {
        if (token > function_end && is(token, "{") && is_at_file_scope(token) &&
            is(token - 1, ") ;"))
            function_end = define_function(reader, token);
        if (token->kind == TOKEN_WORD)
            note_name(token, token <= function_end);
    }
}

static const char *read_text(const char *path)
{
    FILE *stream = fopen(path, "r");
    struct stat status;
    if (!stream || fstat(fileno(stream), &status) != 0)
        err(EXIT_OWN_ERROR, "cannot read '%s'", path);
    const char *text = read_and_close(stream);
    if (strlen(text) != (size_t)status.st_size)
        errx(EXIT_OWN_ERROR, "'%s' has zero bytes; if it is UTF-16, save it as UTF-8", path);
    for (const char *end = text; (end = strchr(end, '\r')); end++)
        if (end[strspn(end, "\r")] != '\n')
            errx(EXIT_OWN_ERROR, "'%s' has a line that ends in CR alone; use LF or CRLF", path);
    return text;
}

static void read_source(struct loader *loader, struct source *source)
{
    if (source->text)
        return;
    source->text = read_text(source->path);
    struct tokens all = split_into_tokens(source->text);
    struct tokens code = make_tokens((size_t)(all.end - all.first));
    struct reader reader = {.source = source, .last_definition = &source->definitions};
    for (struct token *token = all.first; token < all.end; token++) {
        if (token->kind != TOKEN_DIRECTIVE) {
            if (!reader.is_hidden)
                copy_code(&reader, token, code.end++);
            continue;
        }
        struct token *word = token + 1;
        while (token->kind != TOKEN_END)
            token++;
        follow_conditional(&reader, word);
        if (!reader.is_hidden && is(word, "define") && word[1].kind == TOKEN_WORD)
            define_macro(&reader, word + 1, token);
        else if (!reader.is_hidden && is(word, "include"))
            include(loader, source, word + 1);
    }
    free(reader.conditionals);
    source->code = code;
    index_code(&reader);
}

struct source *load_sources(char *const *paths, char *const *include_directories)
{
    struct loader loader = {.end = &loader.first, .include_directories = include_directories};
    for (; *paths; paths++) {
        struct source *source = find_source(&loader, *paths);
        if (!source)
            err(EXIT_OWN_ERROR, "cannot read '%s'", *paths);
        source->is_given = true;
    }
    for (struct source *source = loader.first; source; source = source->next)
        read_source(&loader, source);
    return loader.first;
}
