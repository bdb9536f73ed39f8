/* Decides whether a transaction can do just what a critical section does. */
#include "section.h"

#include "flow.h"
#include "hazards.h"
#include "text.h"

void refuse(struct section *section, const char *reason, const struct token *where)
{
    if (!section->refusal)
        section->refusal = where ? text_of("%s (line %u)", reason, where->line) : reason;
}

struct statement *next_in_section(const struct section *section, const struct statement *statement)
{
    struct statement *next = statement ? following(statement, NULL) : section->opening->next;
    bool is_closing = section->ends_in_unlock && statement == section->last;
    return next && !is_closing && next->first <= section->last->last ? next : NULL;
}

static const struct early_exit *exit_at(const struct section *section, const struct token *token)
{
    for (size_t i = 0; i < section->exit_count; i++) {
        const struct early_exit *way = &section->exits[i];
        if (way->first && way->first->first <= token && token <= way->last->last)
            return way;
    }
    return NULL;
}

static const struct token *last_inside(const struct section *section)
{
    return section->ends_in_unlock ? section->last->first - 1 : section->last->last;
}

bool stays_inside(const struct section *section, const struct token *token)
{
    const struct early_exit *way = exit_at(section, token);
    return token <= last_inside(section) && !(way && way->is_moved);
}

static void add_hazards(const struct section *section, struct hazards *hazards,
                        const struct token *first, const struct token *last)
{
    find_hazards(hazards, section->function->source, first, last, section->mutex);
}

/* A few assignments and a jump may as well run inside the transaction. Anything more must not. */
static void place_exit(struct section *section, struct early_exit *way)
{
    if (!way->first)
        return;
    struct hazards hazards = {0};
    add_hazards(section, &hazards, way->first->first, way->last->last);
    way->is_moved = hazards.obstacle || hazards.unsafe || hazards.has_call;
    for (const struct statement *part = way->first; part != way->last->next; part = part->next)
        way->is_moved |= part->child || part->kind == STATEMENT_DECLARATION;
    if (hazards.hidden_jump)
        refuse(section, hazards.hidden_jump, NULL);
    for (const struct token *token = way->unlock->last + 1; token <= way->last->last; token++)
        if (way->is_moved && token->follows_directive)
            refuse(section, "a directive follows an early unlock", token);
}

static void check_contents(struct section *section)
{
    struct hazards hazards = {0};
    const struct token *first = section->opening->last + 1;
    for (size_t i = 0; i < section->exit_count; i++) {
        struct early_exit *way = &section->exits[i];
        place_exit(section, way);
        if (way->is_moved) {
            add_hazards(section, &hazards, first, way->first->first - 1);
            first = way->last->last + 1;
        }
    }
    add_hazards(section, &hazards, first, last_inside(section));
    if (hazards.obstacle || hazards.hidden_jump)
        refuse(section, hazards.obstacle ? hazards.obstacle : hazards.hidden_jump, NULL);
    section->unsafe = hazards.unsafe;
    if (section->ends_in_unlock && section->opening->next == section->last)
        refuse(section, "the section is empty, and GCC removes an empty transaction", NULL);
}

/* The only way to a label in the section must be a goto that runs with the mutex held. */
static void check_label(struct section *section, const struct token *label)
{
    struct tokens body = section->function->body;
    for (const struct token *token = body.first; token < body.end; token++) {
        bool is_held = token > section->opening->last && token <= last_inside(section) &&
                       !exit_at(section, token);
        bool is_plain_use = token->name == label->name && !is(token - 1, "goto &&");
        if (!is_plain_use && stands_for(token, label->name) && !(is_held && is(token - 1, "goto")))
            refuse(section, "a goto may enter the section", token);
        /* As in CHECK(condition, label). */
        if (token->name == label->name && is(token + 1, ", )") && is(token - 1, ", ("))
            refuse(section, "a macro may jump into the section", token);
    }
}

/* An #if may hold whole statements, as long as they do not steer the section. */
static void check_directives(struct section *section, const struct statement *statement)
{
    bool steers = statement->call || statement->kind >= STATEMENT_LABEL;
    if (statement->first->branch != statement->last->branch ||
        (steers && statement->first->branch != section->lock->first->branch))
        refuse(section, "the section's shape depends on an #if", statement->first);
}

static bool have_same_mutex(const struct statement *one, const struct statement *other)
{
    const struct token *mine = one->call + 1, *theirs = other->call + 1;
    while (mine < end_of_call(one) && mine->name == theirs->name)
        mine++, theirs++;
    return mine == end_of_call(one) && theirs == end_of_call(other);
}

static void check_call(struct section *section, const struct statement *statement)
{
    for (const struct token *token = statement->call + 2; token < end_of_call(statement); token++)
        if (is_like(token, "++ -- = [-+*/%&|^]=") || (is_identifier(token) && is(token + 1, "(")))
            refuse(section, "finding the mutex may have a side effect", token);
    bool has_lock = have_same_mutex(statement, section->lock);
    for (const struct statement *part = NULL; (part = next_in_section(section, part));)
        has_lock |= is_lock(part) && have_same_mutex(statement, part);
    if (!has_lock)
        refuse(section, "the unlock names another object than the lock", statement->call);
}

struct section find_section(struct definition *function, struct statement *lock,
                            const struct name *mutex)
{
    struct section section = {.function = function, .mutex = mutex, .lock = lock, .opening = lock};
    if (lock->parent->kind != STATEMENT_BLOCK) {
        refuse(&section, "the mutex is taken only under a condition", NULL);
        return section;
    }
    if (lock->next && lock->next->tests_result)
        section.opening = lock->next;
    follow_paths(&section);
    if (section.refusal)
        return section;
    check_contents(&section);
    check_call(&section, lock);
    for (const struct statement *part = NULL; (part = next_in_section(&section, part));) {
        check_directives(&section, part);
        if (part->call)
            check_call(&section, part);
        if (part->kind == STATEMENT_LABEL)
            check_label(&section, part->first);
    }
    if (section.opening->last->branch != lock->first->branch ||
        section.last->last->branch != lock->first->branch)
        refuse(&section, "the section's shape depends on an #if", section.last->last);
    return section;
}
