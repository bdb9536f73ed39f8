/* Works on tokens, so that a use is listed even where Coccinelle cannot parse or does not look. */
#include "uses.h"

#include "text.h"

/* The function that has the token among its arguments, or NULL. */
static const struct token *callee_of(const struct token *token)
{
    for (token = token->enclosing; token && is(token, "( ["); token = token->enclosing)
        if (is(token, "(") && (is_identifier(token - 1) || is(token - 1, "sizeof")))
            return token - 1;
    return NULL;
}

static bool is_declared_here(const struct token *token)
{
    const struct token *before = token - 1;
    while (is(before, "* const") ||
           (is(before, ",") && !callee_of(token) && is_identifier(before - 1)))
        before -= is(before, ",") ? 2 : 1;
    if (before == token - 1)
        return before->kind == TOKEN_WORD && !is(before, "do else return") &&
               !is(before - 1, "define");
    return is_like(before, "*_t") || (is_identifier(before) && is(before - 1, "struct"));
}

const char *describe_use(const struct token *token)
{
    bool is_label = is(token + 1, ":") && is(token - 1, "; { }");
    bool is_initialized = is(token + 1, "=") &&
                          (is_like(token + 2, "PTHREAD_* {") || is(token + 3, "pthread_mutex_t"));
    if (is(token + 1, "( . ->") || is_label || is_initialized || is_declared_here(token))
        return NULL;
    const struct token *callee = callee_of(token);
    if (!callee)
        return "the mutex may be reached from here under another name";
    if (is(callee, "pthread_mutex_init pthread_mutex_destroy mtx_init mtx_destroy sizeof"))
        return NULL;
    if (is_like(callee, "pthread_cond_* cnd_*"))
        return text_of("%s waits on a condition variable; use itm_retry", callee->name->text);
    if (is_like(callee, "*_trylock *_timedlock *_clocklock"))
        return text_of("%s may give up, and a transaction does not", callee->name->text);
    if (!is_like(callee, "pthread_mutex_*lock mtx_*lock"))
        return text_of("the mutex is passed to %s", callee->name->text);
    if (!is(callee + 2, "&"))
        return "this is a pointer, and may lead to any mutex";
    return text_of("%s is part of a larger expression", callee->name->text);
}

/* The last token of `static pthread_mutex_t NAME = INITIALIZER;`, or NULL. */
static const struct token *end_of_static_mutex(const struct token *name)
{
    const struct token *last = name + (is(name + 1, "=") ? 3 : 1);
    bool is_whole = is(name - 3, "; { }") || name[-3].kind == TOKEN_END;
    return is_whole && is(name - 2, "static") && is(name - 1, "pthread_mutex_t") && is(last, ";")
               ? last
               : NULL;
}

static bool is_still_used(const struct source *source, const struct name *mutex)
{
    for (const struct definition *macro = source->definitions; macro; macro = macro->next)
        if (macro->is_macro && has_name(macro->body, mutex))
            return true;
    for (const struct token *token = source->code.first; token < source->code.end; token++)
        if (token->name == mutex && !token->is_converted && !is_member(token) &&
            !is_declared_here(token))
            return true;
    return false;
}

void erase_unused_mutexes(struct source *sources, const struct name *mutex)
{
    bool is_used_in_header = false, is_used_anywhere = false;
    for (const struct source *source = sources; source; source = source->next)
        if (is_still_used(source, mutex)) {
            is_used_anywhere = true;
            is_used_in_header |= is_header(source);
        }
    for (struct source *source = sources; source; source = source->next) {
        if (!source->is_given || is_used_in_header ||
            (is_header(source) ? is_used_anywhere : is_still_used(source, mutex)))
            continue;
        for (const struct token *token = source->code.first; token < source->code.end; token++)
            if (token->name == mutex && end_of_static_mutex(token))
                erase(&source->edits, source->text, token - 2, end_of_static_mutex(token));
    }
}

static bool is_use(const struct token *token, const struct name *mutex)
{
    return token->name == mutex && describe_use(token);
}

static const struct definition *function_at(const struct source *source, const struct token *token)
{
    for (const struct definition *function = source->definitions; function;
         function = function->next)
        if (!function->is_macro && function->body.first <= token && token < function->body.end)
            return function;
    return NULL;
}

/* Why the token is left, or NULL if it is no use of the mutex. */
static const char *reason_for(const struct source *source, const struct token *token,
                              const struct name *mutex)
{
    if (token->is_converted || token->kind != TOKEN_WORD)
        return NULL;
    if (token->name != mutex)
        return macro_has(token->name, is_use, mutex)
                   ? text_of("the macro %s uses the mutex", token->name->text)
                   : NULL;
    if (token->refusal)
        return token->refusal;
    const char *use = describe_use(token);
    if (is_cxx(source))
        return use || is(token + 1, ". ->") ? "C++ is not converted" : NULL;
    if (use && !source->is_given)
        return "this header is not among the files to convert";
    const struct definition *function = use ? function_at(source, token) : NULL;
    /* A call outside every function shows that brackets are unbalanced before it. */
    bool is_unparsed = function ? !function->tree : use && callee_of(token);
    return is_unparsed ? "Coccinelle cannot parse this function" : use;
}

static void print_line(const struct source *source, unsigned line, const char *kind,
                       const char *text)
{
    fprintf(stderr, "%s:%u: %s: %s\n", source->path, line, kind, text);
}

size_t list_uses(const struct source *sources, const struct name *mutex)
{
    size_t count = 0;
    for (const struct source *source = sources; source; source = source->next) {
        for (const struct definition *macro = source->definitions; macro; macro = macro->next)
            if (macro->is_macro && macro_has(macro->head->name, is_use, mutex)) {
                print_line(
                    source, macro->head->line, "left alone",
                    text_of("the macro %s is defined with the mutex", macro->head->name->text));
                count++;
            }
        for (const struct token *token = source->code.first; token < source->code.end; token++) {
            const char *reason = reason_for(source, token, mutex);
            if (reason)
                print_line(source, token->line, "left alone", reason);
            else if (token->note)
                print_line(source, token->line, "note", token->note);
            count += reason != NULL;
        }
    }
    return count;
}
