#include "library.h"

#include "process.h"
#include "text.h"

#include <dlfcn.h>
#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The way from BINDIR to LIBDIR, which still holds once the installed tree has been moved. */
static char *relative_libdir(void)
{
    const char *from = BINDIR "/", *to = LIBDIR "/";
    while (*from) {
        size_t component = strcspn(from, "/") + 1;
        if (strncmp(from, to, component) != 0)
            break;
        from += component;
        to += component;
    }
    char *way = text_of("%s", to);
    for (; *from; from++)
        if (from[0] != '/' && from[1] == '/')
            way = text_of("../%s", way);
    return way;
}

static const char *find_directory(void)
{
    char *home = realpath("/proc/self/exe", NULL);
    if (!home)
        return LIBDIR;
    *strrchr(home, '/') = '\0';
    const char *candidates[] = {text_of("%s/%s", home, relative_libdir()),
                                text_of("%s/../libitm-alt/stage", home)};
    free(home);
    for (size_t i = 0; i < sizeof candidates / sizeof *candidates; i++)
        if (access(text_of("%s/" LIBRARY_SONAME, candidates[i]), F_OK) == 0)
            return realpath(candidates[i], NULL);
    return LIBDIR;
}

const char *library_directory(void)
{
    static const char *directory;
    if (!directory) {
        directory = find_directory();
        if (!directory || access(text_of("%s/" LIBRARY_SONAME, directory), R_OK) != 0)
            errx(EXIT_OWN_ERROR, "cannot find " LIBRARY_SONAME " near this command or in " LIBDIR);
    }
    return directory;
}

/* In a fresh process, in case this one has the library preloaded and so started already. */
static void start_library(const void *method)
{
    const char *directory = library_directory();
    clearenv();
    setenv("ITM_VERBOSE", "1", 1);
    setenv(METHOD_VARIABLE, method, 1);
    execl("/proc/self/exe", "itm-alt", LOAD_LIBRARY_COMMAND, directory, NULL);
    _exit(EXIT_FAILURE);
}

int load_library(const char *directory)
{
    return dlopen(text_of("%s/" LIBRARY_SONAME, directory), RTLD_NOW) ? EXIT_SUCCESS : EXIT_FAILURE;
}

/* What the library prints when it starts with this method. Asking it keeps the names, their
 * spelling rules and the test for RTM in one place. */
static char *greeting(const char *method)
{
    const char *directory = library_directory();
    char *output = output_of(start_library, method);
    if (!output)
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
