/* A block can replace a section if each statement in it runs only while the mutex is held. We count
 * the holds along every path, and require that paths which meet agree. The one exception is the
 * code between an early unlock and the end of its block: that must then jump out, or reach the
 * section's end with no statement in between. Nested holds, of other objects' mutexes of the same
 * name, merge into the one transaction. */
#include "flow.h"

#include "text.h"

#include <stdlib.h>

#define DISAGREE "the mutex is held on only some of the paths"

enum {
    UNREACHED = -1
};

struct label {
    const struct token *mention;
    int holds;
    bool is_passed;
};

struct flow {
    struct section *section;
    struct label *labels;
    size_t label_count;
};

/* Where jumps lead within the section. NULL means out of it. */
struct targets {
    int *after_break, *after_continue;
    const struct statement *selection;
    int at_case;
};

static int walk_list(struct flow *flow, struct statement *first, const struct statement *end,
                     int holds, struct targets targets);

static int join(struct flow *flow, int one, int other, const struct token *where)
{
    if (one != other && one != UNREACHED && other != UNREACHED)
        refuse(flow->section, DISAGREE, where);
    return one == UNREACHED ? other : one;
}

static struct label *arrive(struct flow *flow, const struct token *name, int holds)
{
    size_t i = 0;
    while (i < flow->label_count && flow->labels[i].mention->name != name->name)
        i++;
    if (i == flow->label_count) {
        flow->labels = resized(flow->labels, ++flow->label_count, sizeof *flow->labels);
        flow->labels[i] = (struct label){name, UNREACHED, false};
    }
    flow->labels[i].holds = join(flow, flow->labels[i].holds, holds, name);
    return &flow->labels[i];
}

static const struct token *pending_goto(const struct flow *flow)
{
    for (size_t i = 0; i < flow->label_count; i++)
        if (!flow->labels[i].is_passed)
            return flow->labels[i].mention;
    return NULL;
}

/* True when in doubt. */
static bool may_complete(const struct statement *statement)
{
    const struct statement *child = statement->child;
    switch (statement->kind) {
    case STATEMENT_GOTO:
    case STATEMENT_BREAK:
    case STATEMENT_CONTINUE:
    case STATEMENT_RETURN:
        return false;
    case STATEMENT_IF:
        return !child || !child->next || may_complete(child) || may_complete(child->next);
    case STATEMENT_BLOCK:
        while (child && child->next)
            child = child->next;
        return !child || may_complete(child);
    default:
        return !is(statement->first, "abort exit _exit _Exit pthread_exit") ||
               !is(statement->first + 1, "(");
    }
}

static const struct statement *target_of(const struct statement *jump)
{
    const struct statement *target = jump->parent;
    while (target && !(target->kind == STATEMENT_LOOP && jump->kind != STATEMENT_CASE) &&
           !(target->kind == STATEMENT_SWITCH && jump->kind != STATEMENT_CONTINUE))
        target = target->parent;
    return target;
}

/* Code that runs without the mutex, or never, must have no tie to the rest of the section. */
static void require_detached(struct flow *flow, const struct statement *root,
                             const struct statement *unlock)
{
    for (const struct statement *part = root; part; part = following(part, root)) {
        bool is_bound = part->kind == STATEMENT_BREAK || part->kind == STATEMENT_CONTINUE ||
                        part->kind == STATEMENT_CASE;
        const struct statement *target = is_bound ? target_of(part) : NULL;
        bool is_tied = target && target->first < root->first &&
                       (part->kind == STATEMENT_CASE || target->first > flow->section->lock->first);
        if (is_lock(part) && unlock)
            refuse(flow->section, "the mutex is released and taken again", part->first);
        else if (is_tied || part->kind == STATEMENT_LABEL || (part->call && part != unlock))
            refuse(flow->section, DISAGREE, part->first);
    }
}

/* Returns the last statement that it has dealt with. */
static struct statement *exit_early(struct flow *flow, struct statement *unlock,
                                    const struct statement *end, int *holds, struct targets targets)
{
    struct early_exit way = {.unlock = unlock};
    struct statement *last = unlock;
    if (unlock->keeps_result) {
        require_detached(flow, unlock, unlock);
        way.first = way.last = unlock;
    }
    while (may_complete(last) && last->next != end && last->next->kind != STATEMENT_LABEL &&
           last->next->kind != STATEMENT_CASE) {
        last = last->next;
        if (last->kind == STATEMENT_BREAK && targets.after_break) {
            *targets.after_break = join(flow, *targets.after_break, 0, last->first);
            break;
        }
        require_detached(flow, last, unlock);
        way.first = way.first ? way.first : last;
        way.last = last;
    }
    *holds = may_complete(last) ? 0 : UNREACHED;
    struct section *section = flow->section;
    section->exits = resized(section->exits, section->exit_count + 1, sizeof way);
    section->exits[section->exit_count++] = way;
    return last;
}

static int walk_body(struct flow *flow, struct statement *body, int holds, struct targets targets)
{
    return walk_list(flow, body, body->next, holds, targets);
}

static bool is_endless(const struct statement *loop)
{
    const struct token *head = is(loop->first, "do") ? loop->child->last + 1 : loop->first;
    if (is(head, "while"))
        return is(head + 2, "1 true") && is(head + 3, ")");
    return is(head, "for") && is(head + 2, ";") && is(head + 3, ";");
}

static int walk_loop(struct flow *flow, struct statement *loop, int holds, struct targets targets)
{
    int after = is_endless(loop) ? UNREACHED : holds, again = holds;
    targets.after_break = &after;
    targets.after_continue = &again;
    join(flow, holds, walk_body(flow, loop->child, holds, targets), loop->last);
    return after;
}

static int walk_switch(struct flow *flow, struct statement *selection, int holds,
                       struct targets targets)
{
    int after = holds;
    for (const struct statement *part = selection->child->child; part; part = part->next)
        if (is(part->first, "default"))
            after = UNREACHED;
    targets.after_break = &after;
    targets.selection = selection;
    targets.at_case = holds;
    if (selection->child->kind != STATEMENT_BLOCK)
        return walk_body(flow, selection->child, holds, targets);
    int at_end = walk_list(flow, selection->child->child, NULL, UNREACHED, targets);
    return join(flow, after, at_end, selection->last);
}

static int walk_jump(struct flow *flow, const struct statement *jump, int holds, int *target)
{
    if (target)
        *target = join(flow, *target, holds, jump->first);
    else
        refuse(flow->section, text_of("a %s leaves with the mutex held", jump->first->name->text),
               jump->first);
    return UNREACHED;
}

/* Takes and returns the number of holds. */
static int walk(struct flow *flow, struct statement *statement, int holds, struct targets targets)
{
    struct statement *child = statement->child;
    if (statement->call)
        return holds + (is_lock(statement) ? 1 : -1);
    switch (statement->kind) {
    case STATEMENT_BLOCK:
        return walk_list(flow, child, NULL, holds, targets);
    case STATEMENT_IF: {
        int after_then = walk_body(flow, child, holds, targets);
        int after_else = child->next ? walk_body(flow, child->next, holds, targets) : holds;
        return join(flow, after_then, after_else, statement->first);
    }
    case STATEMENT_LOOP:
        return walk_loop(flow, statement, holds, targets);
    case STATEMENT_SWITCH:
        return walk_switch(flow, statement, holds, targets);
    case STATEMENT_GOTO:
        arrive(flow, statement->first + 1, holds);
        return UNREACHED;
    case STATEMENT_BREAK:
        return walk_jump(flow, statement, holds, targets.after_break);
    case STATEMENT_CONTINUE:
        return walk_jump(flow, statement, holds, targets.after_continue);
    case STATEMENT_RETURN:
        return walk_jump(flow, statement, holds, NULL);
    default:
        return may_complete(statement) ? holds : UNREACHED;
    }
}

static int pass_label(struct flow *flow, const struct statement *statement, int holds,
                      struct targets targets)
{
    if (statement->kind == STATEMENT_CASE) {
        if (!targets.selection || statement->parent != targets.selection->child)
            refuse(flow->section, "a switch jumps into the section", statement->first);
        return join(flow, targets.at_case, holds, statement->first);
    }
    struct label *label = arrive(flow, statement->first, holds);
    label->is_passed = true;
    if (label->holds <= 0)
        refuse(flow->section, DISAGREE, statement->first);
    return label->holds;
}

/* Returns the last statement that it has dealt with. */
static struct statement *step(struct flow *flow, struct statement *statement,
                              const struct statement *end, int *holds, struct targets targets)
{
    if (statement->kind == STATEMENT_LABEL || statement->kind == STATEMENT_CASE)
        *holds = pass_label(flow, statement, *holds, targets);
    else if (*holds == 0)
        refuse(flow->section, DISAGREE, statement->first);
    else if (*holds == 1 && is_unlock(statement))
        return exit_early(flow, statement, end, holds, targets);
    else if (*holds != UNREACHED)
        *holds = walk(flow, statement, *holds, targets);
    else if (statement->kind != STATEMENT_BREAK)
        require_detached(flow, statement, NULL);
    return statement;
}

static int walk_list(struct flow *flow, struct statement *first, const struct statement *end,
                     int holds, struct targets targets)
{
    for (struct statement *statement = first; statement != end; statement = statement->next)
        statement = step(flow, statement, end, &holds, targets);
    return holds;
}

void follow_paths(struct section *section)
{
    struct flow flow = {.section = section};
    int holds = 1;
    for (struct statement *next = section->opening->next; next && !section->last;
         next = next->next) {
        section->ends_in_unlock = holds == 1 && is_unlock(next) && !pending_goto(&flow);
        if (!section->ends_in_unlock)
            next = step(&flow, next, NULL, &holds, (struct targets){0});
        if (section->ends_in_unlock || (holds <= 0 && !pending_goto(&flow)))
            section->last = next;
    }
    const struct statement *block = section->lock->parent;
    if (pending_goto(&flow))
        refuse(section, "a goto leaves with the mutex held", pending_goto(&flow));
    else if (!section->last)
        refuse(section,
               block->parent ? "the mutex is still held at the end of the block"
                             : "the section spans functions: this one ends with the mutex held",
               block->last);
    free(flow.labels);
}
