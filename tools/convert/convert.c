/* itm-alt convert */
#include "commands.h"
#include "hazards.h"
#include "output.h"
#include "rewrite.h"
#include "syntax.h"
#include "text.h"
#include "uses.h"

#include <err.h>
#include <stdlib.h>

/* Takes "lock" from "&pool->lock" too. */
static const struct name *mutex_named(const char *argument)
{
    struct tokens tokens = split_into_tokens(argument);
    const struct token *last = tokens.end - 1;
    if (!is_identifier(last) || (last > tokens.first && !is(last - 1, "& . ->")))
        errx(EXIT_OWN_ERROR, "--mutex needs the name of a variable or a member, not '%s'",
             argument);
    if (is_member(last))
        warnx("converting every mutex that is called '%s', whatever holds it", last->name->text);
    return last->name;
}

static void summarize(const char *mutex, size_t converted, size_t left)
{
    if (!converted && !left) {
        warnx("nothing in these files locks a mutex called '%s'", mutex);
        return;
    }
    warnx("%zu section%s converted, %zu use%s of '%s' left alone", converted,
          converted == 1 ? "" : "s", left, left == 1 ? "" : "s", mutex);
    if (converted && left)
        warnx(
            "warning: a half-converted mutex is unsafe, since a transaction and a critical section "
            "do not exclude each other; convert the rest by hand before you run the program");
    else if (converted)
        warnx("a half-converted mutex is unsafe, so make sure that no other file uses it");
}

int convert_command(const struct request *request)
{
    const struct name *mutex = mutex_named(request->mutex);
    struct source *sources = load_sources(request->command, request->include_directories);
    parse_functions(sources, mutex);

    const char *obstacle = mutex_obstacle(sources, mutex);
    size_t converted = 0;
    for (struct source *source = sources; source; source = source->next)
        for (struct definition *function = source->definitions; function; function = function->next)
            converted += rewrite_function(function, mutex, obstacle);
    if (converted) {
        erase_unused_mutexes(sources, mutex);
        if (request->in_place)
            rewrite_files(sources);
        else
            print_diff(sources);
    }
    size_t left = list_uses(sources, mutex);
    summarize(mutex->text, converted, left);
    return converted && !left ? EXIT_SUCCESS : EXIT_FAILURE;
}
