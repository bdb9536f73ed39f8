/* Asking the library keeps the names, their spelling rules and the test for RTM in one place. */
#include "methods.h"

#include "library.h"
#include "preload.h"
#include "process.h"
#include "text.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>

/* Any program would do as the host, and this one is sure to exist. */
static void start_library(const void *method)
{
    clearenv();
    setenv("ITM_VERBOSE", "1", 1);
    setenv(METHOD_VARIABLE, method, 1);
    preload_library();
    execute((char *[]){"/proc/self/exe", "--version", NULL});
}

/* What the library prints when it starts with this method. */
static char *greeting(const char *method)
{
    const char *directory = library_directory();
    char *output = output_of(start_library, method);
    if (!output || !strstr(output, "libitm-alt: "))
        errx(EXIT_OWN_ERROR, "cannot load %s/" LIBRARY_SONAME, directory);
    return output;
}

/* A copy of what follows the marker, up to one of the stops; NULL without the marker. */
static char *field(const char *text, const char *marker, const char *stops)
{
    const char *start = text_after(text, marker);
    return start ? text_of("%.*s", (int)strcspn(start, stops), start) : NULL;
}

static char *required_field(const char *text, const char *marker, const char *stops)
{
    char *value = field(text, marker, stops);
    if (!value)
        errx(EXIT_OWN_ERROR, "unexpected answer from " LIBRARY_SONAME ": %s", text);
    return value;
}

static char *valid_names(void)
{
    return required_field(greeting("?"), "must be one of ", ";");
}

static void add_name(struct method_list *list, const char *name)
{
    const char *answer = greeting(name);
    const char *real_name = required_field(answer, ", method ", ",\n");
    for (size_t i = 0; i < list->count; i++) {
        struct method *known = &list->items[i];
        if (strcmp(known->name, real_name) == 0) {
            known->aliases = known->aliases ? text_of("%s, %s", known->aliases, name) : name;
            return;
        }
    }
    list->items = resized(list->items, list->count + 1, sizeof *list->items);
    list->items[list->count++] =
        (struct method){.name = real_name, .obstacle = field(answer, " because ", "\n")};
}

struct method_list library_methods(void)
{
    struct method_list list = {0};
    char *rest = NULL;
    for (char *name = strtok_r(valid_names(), ", ", &rest); name;
         name = strtok_r(NULL, ", ", &rest))
        add_name(&list, name);
    return list;
}

void require_method(const char *name)
{
    if (!*name || strstr(greeting(name), METHOD_VARIABLE))
        errx(EXIT_OWN_ERROR, "unknown method '%s'; the methods are %s", name, valid_names());
}
