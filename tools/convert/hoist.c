/* Splits `T x = value;` into `T x;` before the transaction and `x = value;` within it. */
#include "hoist.h"

#include "text.h"

#include <stdlib.h>

struct declarator {
    const struct token *first, *name;
    const struct token *equals; /* or NULL */
    const struct token *end;    /* the comma or semicolon */
    bool is_array, is_pointer;
};

struct declaration {
    const struct token *first, *last;
    const struct statement *scope;
    struct declarator *items;
    size_t count;
    bool is_static;
    bool is_obscure; /* it defines a type, or has attributes: we cannot tell what it declares */
};

struct hoisting {
    struct section *section;
    struct edits *edits;
    const char *separator, *declarations;
};

static bool is_obscuring(const struct token *token)
{
    return is_like(token,
                   "{ typedef *typeof* __auto_type __attribute* __label__ g_auto* *_cleanup_*") ||
           (is(token, "(") && !is(token + 1, "*") && !is(token - 1, ")")) ||
           macro_has(token->name, is_variable, name_of("__attribute__"));
}

static struct declarator read_declarator(struct declaration *declaration, const struct token *token)
{
    struct declarator item = {.first = token, .name = token};
    const struct token *level = declaration->first->enclosing;
    bool has_name = false;
    for (; token < declaration->last && !(is(token, ",") && token->enclosing == level); token++) {
        if (!item.equals && is(token, "="))
            item.equals = token;
        if (item.equals)
            continue;
        item.is_array |= is(token, "[");
        has_name |= is(token, "[ )");
        if (has_name)
            continue;
        declaration->is_obscure |= is_obscuring(token);
        declaration->is_static |= is(token, "static extern");
        item.is_pointer |= is(token, "*");
        if (is_identifier(token))
            item.name = token;
    }
    item.end = token;
    declaration->is_obscure |= !is_identifier(item.name) || !is(item.name + 1, "= , ; [ )");
    for (token = item.first; token < (item.equals ? item.equals : item.end); token++)
        declaration->is_obscure |= is_like(token, "__attribute*");
    return item;
}

static struct declaration read_declaration(const struct token *first, const struct token *last,
                                           const struct statement *scope)
{
    struct declaration declaration = {.first = first, .last = last, .scope = scope};
    for (const struct token *next = first; next <= last;) {
        struct declarator item = read_declarator(&declaration, next);
        declaration.items = resized(declaration.items, declaration.count + 1, sizeof item);
        declaration.items[declaration.count++] = item;
        next = item.end + 1;
    }
    return declaration;
}

/* Whether code outside the transaction, from the token to the scope's end, has the name. With no
 * name, whether there is any such code. */
static bool is_used_outside(const struct section *section, const struct token *token,
                            const struct statement *scope, const struct name *name)
{
    for (; token < scope->last; token++)
        if (token->vanishes_until && token <= section->last->last)
            token = token->vanishes_until;
        else if (!stays_inside(section, token) && (!name || stands_for(token, name)))
            return true;
    return false;
}

/* A member may be an array, and so stand for an address. */
static bool may_be_pointed_to(const struct declaration *declaration, const struct declarator *item)
{
    for (const struct token *token = item->name + 1; token < declaration->scope->last; token++)
        if (is_variable(token, item->name->name) && (is(token + 1, ".") || is(token - 1, "&") ||
                                                     (is(token - 1, "(") && is(token - 2, "&"))))
            return true;
    /* Its type may be an array's under another name, if nothing is ever assigned to it. */
    bool is_assigned = item->is_pointer || (item->equals && !is(item->equals + 1, "{") &&
                                            item->equals[1].kind != TOKEN_QUOTED);
    return item->is_array || (!is_assigned && is_identifier(declaration->items[0].name - 1));
}

static bool must_outlive(const struct section *section, const struct declaration *declaration)
{
    if (!is_used_outside(section, declaration->last + 1, declaration->scope, NULL))
        return false;
    for (size_t i = 0; !declaration->is_obscure && i < declaration->count; i++) {
        const struct declarator *item = &declaration->items[i];
        if (is_used_outside(section, declaration->last + 1, declaration->scope, item->name->name) ||
            (!declaration->is_static && may_be_pointed_to(declaration, item)))
            return true;
    }
    return declaration->is_obscure;
}

/* Whether the wider scope would capture another variable's uses, or clash with its declaration. */
static bool would_clash(const struct section *section, const struct declaration *declaration,
                        const struct name *name)
{
    const struct statement *block = section->lock->parent;
    const struct token *token = section->opening->last;
    if (declaration->scope != block)
        token = block->parent ? block->first : section->function->head;
    for (; token < block->last; token++)
        if ((token < declaration->first || token > declaration->scope->last) &&
            stands_for(token, name))
            return true;
    return false;
}

static bool is_constant(const struct token *first, const struct token *end)
{
    for (const struct token *token = first; token < end; token++)
        if (is_identifier(token) && !is_member(token) && !is(token, "NULL true false"))
            return false;
    return true;
}

/* Whether the token, in a part of the declaration that moves, means the same before the section. */
static bool can_move(const struct section *section, const struct declaration *declaration,
                     const struct token *token)
{
    if (token->branch != section->lock->first->branch ||
        (token > declaration->first && token->follows_directive))
        return false;
    if (!is_identifier(token) || is_member(token) ||
        token->enclosing == declaration->first->enclosing)
        return true;
    for (const struct statement *part = NULL; (part = next_in_section(section, part));)
        for (const struct token *other = part->first; other < part->last; other++)
            if (part->kind == STATEMENT_DECLARATION && other < declaration->first &&
                other->name == token->name && is(other + 1, "= , ; ["))
                return false;
    /* The length of an array may be computed in the section. */
    bool is_measured = is(token - 1, "sizeof") || is(token->enclosing - 1, "sizeof");
    for (const struct token *open = token->enclosing; open > declaration->first;
         open = open->enclosing)
        if (is(open, "[") && !is_measured && !is_in_capitals(token))
            return false;
    return true;
}

/* An initializer can move if it is constant, and runs once each time that the section does. */
static bool moves_whole(const struct section *section, const struct declaration *declaration,
                        const struct declarator *item)
{
    if (declaration->is_static || !item->equals)
        return true;
    for (const struct statement *part = NULL; (part = next_in_section(section, part));)
        if (part->kind == STATEMENT_LABEL && part->first < declaration->first)
            return false;
    return declaration->scope == section->lock->parent && is_constant(item->equals, item->end);
}

static char *text_between(const struct token *first, const struct token *last)
{
    return text_of("%.*s", (int)(last->end - first->start), first->start);
}

/* Takes away the const that forbids assigning. False if other variables share it. */
static bool allow_assignment(struct edits *copy, const struct declaration *declaration,
                             const struct declarator *item)
{
    const struct token *token = item->is_pointer ? item->name : declaration->items[0].name;
    for (; token >= declaration->first && !(item->is_pointer && is(token, "*")); token--) {
        if (!is(token, "const"))
            continue;
        if (declaration->count > 1 && !item->is_pointer)
            return false;
        replace(copy, token->start, token[1].start, "");
    }
    return true;
}

/* Returns the assignment that takes the initializer's place, or NULL if there can be none. */
static const char *assignment_for(const struct hoisting *hoisting, struct edits *copy,
                                  const struct declaration *declaration,
                                  const struct declarator *item)
{
    const struct token *value = item->equals + 1;
    bool is_list = is(value, "{");
    if (item->is_array || (is_list && (declaration->count > 1 || item->is_pointer)) ||
        (value->kind == TOKEN_QUOTED && *value->start == '"' && !item->is_pointer) ||
        !allow_assignment(copy, declaration, item))
        return NULL;
    replace(copy, item->equals[-1].end, item->end[-1].end, "");
    const char *cast =
        is_list ? text_of("(%s)", text_between(declaration->first, item->name - 1)) : "";
    return text_of("%s =%.*s%s%s;", item->name->name->text, (int)(value->start - item->equals->end),
                   item->equals->end, cast,
                   edited(hoisting->edits, value->start, item->end->start));
}

/* Returns the assignments, or NULL if the declaration cannot be split. */
static const char *split(const struct hoisting *hoisting, struct edits *copy,
                         const struct declaration *declaration)
{
    const char *assignments = "";
    for (size_t i = 0; i < declaration->count; i++) {
        const struct declarator *item = &declaration->items[i];
        bool is_whole = moves_whole(hoisting->section, declaration, item);
        if (would_clash(hoisting->section, declaration, item->name->name))
            return NULL;
        for (const struct token *token = item->first; token < (is_whole ? item->end : item->equals);
             token++)
            if (!can_move(hoisting->section, declaration, token))
                return NULL;
        if (is_whole)
            continue;
        const char *assignment = assignment_for(hoisting, copy, declaration, item);
        if (!assignment)
            return NULL;
        assignments = text_of("%s%s%s", assignments, *assignments ? " " : "", assignment);
    }
    return assignments;
}

void erase_statement(const struct section *section, struct edits *edits,
                     const struct statement *statement)
{
    const struct statement *previous = statement->previous, *next = statement->next;
    if (is_labelled(statement) && (!next || next->call || next->kind == STATEMENT_DECLARATION))
        replace(edits, previous->last->end, previous->last->end, ";");
    if (statement->parent->kind == STATEMENT_BLOCK)
        erase(edits, section->function->source->text, statement->first, statement->last);
    else
        replace(edits, statement->first->start, statement->last->end, "{}");
}

static void refuse_variable(struct section *section, const struct token *where)
{
    refuse(section, "what is declared here may be needed after the unlock, and cannot be moved",
           where);
}

static void hoist(struct hoisting *hoisting, const struct statement *statement,
                  const struct declaration *declaration)
{
    struct edits copy = {0};
    const char *assignments = declaration->is_obscure ? NULL : split(hoisting, &copy, declaration);
    if (!assignments) {
        refuse_variable(hoisting->section, statement->first);
    } else {
        hoisting->declarations = text_of(
            "%s%s%s", hoisting->declarations,
            edited(&copy, statement->first->start, statement->last->end), hoisting->separator);
        if (*assignments)
            replace(hoisting->edits, statement->first->start, statement->last->end, assignments);
        else
            erase_statement(hoisting->section, hoisting->edits, statement);
    }
    free(copy.items);
}

/* Whether moved code declares something for the statements that stay behind it. */
static bool leaves_users_behind(const struct section *section, const struct statement *statement,
                                const struct declaration *declaration)
{
    const struct statement *rest = statement;
    while (rest && !stays_inside(section, rest->first) && rest->first <= section->last->last)
        rest = rest->next;
    for (size_t i = 0; rest && i < declaration->count; i++)
        for (const struct token *token = rest->first; token < statement->parent->last; token++)
            if (declaration->is_obscure || stands_for(token, declaration->items[i].name->name))
                return true;
    return false;
}

static void treat_declaration(struct hoisting *hoisting, const struct statement *statement)
{
    struct section *section = hoisting->section;
    struct declaration declaration =
        read_declaration(statement->first, statement->last, statement->parent);
    if (!stays_inside(section, statement->first)) {
        if (leaves_users_behind(section, statement, &declaration))
            refuse_variable(section, statement->first);
    } else if (must_outlive(section, &declaration)) {
        hoist(hoisting, statement, &declaration);
    }
    free(declaration.items);
}

static bool loop_variable_outlives(const struct section *section, const struct statement *loop)
{
    const struct token *first = loop->first + 2, *last = first;
    if (!is(loop->first, "for") || first->kind != TOKEN_WORD ||
        (first[1].kind != TOKEN_WORD && !is(first + 1, "*")))
        return false;
    while (last < loop->last && !is(last, ";"))
        last++;
    struct declaration declaration = read_declaration(first, last, loop);
    bool outlives = must_outlive(section, &declaration);
    free(declaration.items);
    return outlives;
}

/* Objects that no declaration shows: those of a macro such as LIST_HEAD(name), and literals. */
static bool hidden_object_outlives(const struct section *section, const struct statement *statement)
{
    const struct token *first = statement->first;
    if (is_in_capitals(first) && is(first + 1, "(") && is_identifier(first + 2) &&
        !first[2].name->is_declared &&
        is_used_outside(section, statement->last + 1, statement->parent, first[2].name))
        return true;
    for (const struct token *token = first + 1; !statement->child && token < statement->last;
         token++)
        if (is(token, ")") && is(token + 1, "{") && token->partner &&
            (is(token - 1, "]") || is(token->partner - 1, "&")))
            return is_used_outside(section, statement->last + 1, statement->parent, NULL);
    return false;
}

const char *hoist_declarations(struct section *section, struct edits *edits, const char *separator)
{
    struct hoisting hoisting = {section, edits, separator, ""};
    for (const struct statement *part = NULL; (part = next_in_section(section, part));) {
        if (part->kind == STATEMENT_DECLARATION &&
            !(section->ends_in_unlock && part == section->last))
            treat_declaration(&hoisting, part);
        if (stays_inside(section, part->first) &&
            (loop_variable_outlives(section, part) || hidden_object_outlives(section, part)))
            refuse_variable(section, part->first);
    }
    return hoisting.declarations;
}
