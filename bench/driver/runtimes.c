#include "driver/runtimes.h"

#include <ctype.h>
#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/system.h"
#include "driver/paths.h"

static const struct alias {
    const char *name;
    const char *method;
} alt_aliases[] = {
    {"serial", "gl"}, {"serialirr", "gl"}, {"serialirr_onwrite", "gl_wt"}, {"htm", "rtm"}, {0}};

/* The first method of each is the one that runs when ITM_DEFAULT_METHOD is unset. */
static const struct family {
    const char *name;
    enum runtime_kind kind;
    const char *methods;
    const struct alias *aliases;
} families[] = {
    {"alt", RUNTIME_ALT, "auto gl 2pl tl2 ml_wt gl_wt rtm", alt_aliases},
    {"stock", RUNTIME_STOCK, "default serial serialirr serialirr_onwrite gl_wt ml_wt htm", NULL},
};

int find_runtime(const struct runtime_list *list, const char *name)
{
    for (int i = 0; i < list->count; i++)
        if (strcmp(list->items[i].name, name) == 0)
            return i;
    return NO_RUNTIME;
}

static void add(struct runtime_list *list, struct runtime runtime)
{
    int earlier = find_runtime(list, runtime.name);
    if (earlier != NO_RUNTIME) {
        const struct runtime *other = &list->items[earlier];
        if (other->kind != runtime.kind ||
            (runtime.library && strcmp(other->library, runtime.library) != 0))
            die("two runtimes are named '%s'", runtime.name);
        return;
    }
    if (list->count == MAX_RUNTIMES)
        die("more than %d runtimes", MAX_RUNTIMES);
    list->items[list->count++] = runtime;
}

static const char *real_library_path(const char *path)
{
    const char *real = realpath(path, NULL);
    if (!real)
        die("cannot find the runtime '%s': %s", path, strerror(errno));
    return real;
}

/* Reads a method as the library does: without blanks, case or alias. NULL if nothing is left. */
static const char *plain_method(const struct family *family, const char *text)
{
    static const char blanks[] = " \t\n\v\f\r";
    char *method = format_string("%s", text + strspn(text, blanks));
    for (char *end = strchr(method, '\0'); end > method && strchr(blanks, end[-1]);)
        *--end = '\0';
    for (char *letter = method; *letter; letter++)
        *letter = (char)tolower((unsigned char)*letter);
    const struct alias *alias = family->aliases;
    while (alias && alias->name && strcmp(alias->name, method) != 0)
        alias++;
    const char *other_name = alias ? alias->method : NULL;
    if (*method && !other_name)
        return method;
    free(method);
    return other_name;
}

/* Without a wanted method, adds the default one. */
static void add_family(struct runtime_list *list, const struct family *family, const char *wanted)
{
    bool found = false;
    char *methods = format_string("%s", family->methods);
    for (char *rest = methods, *method; (method = strsep(&rest, " "));) {
        bool is_default = method == methods;
        if (wanted ? strcmp(wanted, method) != 0 && strcmp(wanted, "all") != 0 : !is_default)
            continue;
        add(list, (struct runtime){.kind = family->kind,
                                   .name = format_string("%s:%s", family->name, method),
                                   .method = is_default ? NULL : method});
        found = true;
    }
    if (!found)
        die("unknown method '%s' for %s; valid: %s all", wanted, family->name, family->methods);
}

/* A colon in the file's name starts the method, unless a file has that whole name. */
static void add_by_path(struct runtime_list *list, const char *specification)
{
    const char *equals = memchr(specification, '=', strcspn(specification, "/"));
    bool named = equals && equals > specification && access(specification, F_OK) != 0;
    char *path = format_string("%s", named ? equals + 1 : specification);
    char *method = access(path, F_OK) == 0 ? NULL : strrchr(strrchr(path, '/'), ':');
    if (method)
        *method++ = '\0';
    const char *name = specification;
    if (named)
        name = format_string("%.*s%s%s", (int)(equals - specification), specification,
                             method ? ":" : "", method ? method : "");
    add(list, (struct runtime){.kind = RUNTIME_OTHER,
                               .name = name,
                               .method = method,
                               .library = real_library_path(path)});
}

static const struct family *find_family(const char *specification)
{
    size_t length = strcspn(specification, ":");
    for (int i = 0; i < COUNT_OF(families); i++)
        if (strlen(families[i].name) == length && !strncmp(families[i].name, specification, length))
            return &families[i];
    return NULL;
}

void add_runtimes(struct runtime_list *list, const char *specification)
{
    if (strchr(specification, '/')) {
        add_by_path(list, specification);
    } else if (strcmp(specification, "mutex") == 0) {
        add(list, (struct runtime){.kind = RUNTIME_MUTEX, .name = "mutex"});
    } else if (strcmp(specification, "nosync") == 0) {
        add(list, (struct runtime){.kind = RUNTIME_NOSYNC, .name = "nosync"});
    } else {
        const char *colon = strchr(specification, ':');
        const struct family *family = find_family(specification);
        if (!family)
            die("unknown runtime '%s'; valid: alt[:METHOD], stock[:METHOD], mutex, nosync, or a "
                "path with a slash",
                specification);
        add_family(list, family, colon ? plain_method(family, colon + 1) : NULL);
    }
}

int match_runtime(const struct runtime_list *list, const char *text)
{
    int found = find_runtime(list, text);
    size_t length = strcspn(text, ":");
    const struct family *family = find_family(text);
    const char *method = family && text[length] ? plain_method(family, text + length + 1) : NULL;
    if (found == NO_RUNTIME && method) {
        char *name = format_string("%s:%s", family->name, method);
        found = find_runtime(list, name);
        free(name);
    }
    for (int i = 0; i < list->count && found == NO_RUNTIME; i++) {
        const char *name = list->items[i].name;
        if (strncmp(name, text, strlen(text)) == 0 && name[strlen(text)] == ':')
            found = i;
    }
    return found;
}

void locate_runtimes(struct runtime_list *list, const char *alt_library)
{
    for (int i = 0; i < list->count; i++) {
        struct runtime *runtime = &list->items[i];
        runtime->worker = worker_path(runtime->kind == RUNTIME_MUTEX    ? "mutex"
                                      : runtime->kind == RUNTIME_NOSYNC ? "nosync"
                                                                        : "tm");
        if (runtime->kind == RUNTIME_ALT)
            runtime->library = real_library_path(alt_library ? alt_library : alt_library_path());
    }
}
