/* Any jump out of a transaction commits it, so an early unlock just goes. Where real work follows
 * one, a goto leads to that work, in a block after the transaction that nothing else enters. */
#include "rewrite.h"

#include "hoist.h"
#include "text.h"

#include <stdlib.h>
#include <string.h>

struct rewriting {
    struct section *section;
    const char *text; /* of the file */
    struct edits edits;
    const char *indentation, *step;
    const char *next_line; /* a newline and the indentation */
    unsigned labels;       /* tried so far in the function */
};

static void choose_layout(struct rewriting *rewriting)
{
    const struct token *lock = rewriting->section->lock->first;
    const struct statement *first = rewriting->section->function->tree->child;
    while (first->kind == STATEMENT_LABEL)
        first = first->next;
    rewriting->indentation = indentation_at(rewriting->text, lock->start);
    rewriting->step = indentation_at(rewriting->text, first->first->start);
    if (!*rewriting->step)
        rewriting->step = "    ";
    rewriting->next_line = text_of("%s%s", newline_at(lock->start), rewriting->indentation);
}

static const char *new_label(struct rewriting *rewriting)
{
    for (;;) {
        unsigned number = ++rewriting->labels;
        const char *label = number == 1 ? "unlocked" : text_of("unlocked_%u", number);
        const struct name *name = name_of(label);
        if (!name->definitions && !has_name(rewriting->section->function->body, name))
            return label;
    }
}

static void remove_call(struct rewriting *rewriting, const struct statement *statement)
{
    if (statement->keeps_result)
        replace(&rewriting->edits, statement->call->start, end_of_call(statement)->end, "0");
    else
        erase_statement(rewriting->section, &rewriting->edits, statement);
}

static bool starts_moved_exit(const struct section *section, const struct statement *statement)
{
    for (size_t i = 0; i < section->exit_count; i++)
        if (section->exits[i].unlock == statement)
            return section->exits[i].is_moved;
    return false;
}

static void remove_calls(struct rewriting *rewriting)
{
    const struct section *section = rewriting->section;
    if (section->lock->keeps_result)
        remove_call(rewriting, section->lock);
    for (const struct statement *part = NULL; (part = next_in_section(section, part));) {
        bool is_replaced =
            starts_moved_exit(section, part) || (part == section->last && section->ends_in_unlock);
        if (part->call && (part->keeps_result || !is_replaced))
            remove_call(rewriting, part);
    }
}

/* Returns the block that goes after the transaction. */
static const char *move_exit(struct rewriting *rewriting, const struct early_exit *way)
{
    const struct statement *unlock = way->unlock;
    const char *label = new_label(rewriting), *end = end_with_comment(way->last->last);
    const char *old = indentation_at(rewriting->text, unlock->first->start);
    const char *work = edited(&rewriting->edits,
                              unlock->keeps_result ? unlock->first->start : unlock->last->end, end);
    if (unlock->keeps_result)
        work = text_of("%s%s%s", newline_at(unlock->first->start), old, work);
    replace(&rewriting->edits, unlock->first->start, end, text_of("goto %s;", label));
    return text_of("%sif (0) {%s%s:%s%s%s}", rewriting->next_line, rewriting->next_line, label,
                   way->first->kind == STATEMENT_DECLARATION ? ";" : "",
                   reindented(work, old, text_of("%s%s", rewriting->indentation, rewriting->step)),
                   rewriting->next_line);
}

/* Returns the body with its closing brace, and sets the end of the text that this replaces. */
static const char *close_body(struct rewriting *rewriting, const char *start, const char *moved,
                              const char **end)
{
    const struct section *section = rewriting->section;
    const struct statement *last = section->last;
    if (!section->ends_in_unlock) {
        *end = end_with_comment(last->last);
        const char *body = edited(&rewriting->edits, start, *end);
        return text_of("%s%s}%s", reindented(body, "", rewriting->step), rewriting->next_line,
                       moved);
    }
    if (is_labelled(last))
        replace(&rewriting->edits, last->previous->last->end, last->previous->last->end, ";");
    const char *body =
        reindented(edited(&rewriting->edits, start, last->first->start), "", rewriting->step);
    *end = last->last->end;
    const char *rest = last->keeps_result
                           ? text_of("%s%s", rewriting->next_line,
                                     edited(&rewriting->edits, last->first->start, *end))
                           : "";
    return text_of("%s}%s%s", body, moved, rest);
}

static void write_transaction(struct rewriting *rewriting, const char *declarations)
{
    const struct section *section = rewriting->section;
    const struct statement *lock = section->lock;
    const char *moved = "", *head = "", *start = lock->last->end, *end;
    for (size_t i = 0; i < section->exit_count; i++)
        if (section->exits[i].is_moved)
            moved = text_of("%s%s", moved, move_exit(rewriting, &section->exits[i]));
    if (lock->keeps_result) {
        start = end_with_comment(section->opening->last);
        head = text_of("%s%s", edited(&rewriting->edits, lock->first->start, start),
                       rewriting->next_line);
    } else if (*declarations && is_labelled(lock)) {
        head = text_of(";%s", rewriting->next_line);
    }
    const char *body = close_body(rewriting, start, moved, &end);
    replace(&section->function->source->edits, lock->first->start, end,
            text_of("%s%s__transaction_%s {%s", head, declarations,
                    section->unsafe ? "relaxed" : "atomic", body));
}

static struct token *name_in(const struct statement *statement, const struct name *mutex)
{
    struct token *token = end_of_call(statement);
    while (token > statement->call && token->name != mutex)
        token--;
    return token;
}

static void mark_converted(const struct statement *statement)
{
    struct token *token = statement->keeps_result ? statement->call : statement->first;
    for (const struct token *last = token->vanishes_until; token <= last; token++)
        token->is_converted = true;
}

static void convert_section(struct section *section, unsigned *labels)
{
    struct rewriting rewriting = {
        .section = section, .text = section->function->source->text, .labels = *labels};
    choose_layout(&rewriting);
    remove_calls(&rewriting);
    const char *declarations = hoist_declarations(section, &rewriting.edits, rewriting.next_line);
    if (!section->refusal) {
        write_transaction(&rewriting, declarations);
        mark_converted(section->lock);
        for (const struct statement *part = NULL; (part = next_in_section(section, part));)
            if (part->call)
                mark_converted(part);
        if (section->unsafe)
            section->lock->call->note =
                text_of("this transaction is relaxed, because of %s", section->unsafe);
    }
    *labels = rewriting.labels;
    free(rewriting.edits.items);
}

size_t rewrite_function(struct definition *function, const struct name *mutex, const char *obstacle)
{
    size_t count = 0;
    unsigned labels = 0;
    const struct token *done = function->body.first;
    const char *for_unlock = "the section spans functions, or has no plain lock in this one";
    for (struct statement *part = function->tree; part; part = following(part, NULL)) {
        if (!part->call || part->call <= done)
            continue;
        if (is_unlock(part)) {
            name_in(part, mutex)->refusal = for_unlock;
            continue;
        }
        struct section section = {.refusal = obstacle};
        if (!obstacle)
            section = find_section(function, part, mutex);
        if (!section.refusal)
            convert_section(&section, &labels);
        if (section.refusal) {
            name_in(part, mutex)->refusal = section.refusal;
            for_unlock = text_of("as is the lock on line %u", part->call->line);
        } else {
            done = section.last->last;
            count++;
        }
        free(section.exits);
    }
    return count;
}
