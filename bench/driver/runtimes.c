#include "driver/runtimes.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/system.h"
#include "driver/paths.h"

/* The first method of each is the one that runs when ITM_DEFAULT_METHOD is unset. */
static const struct family {
    const char *name;
    enum runtime_kind kind;
    const char *methods;
} families[] = {
    {"alt", RUNTIME_ALT, "auto gl tl2 ml_wt gl_wt rtm"},
    {"stock", RUNTIME_STOCK, "default serial serialirr serialirr_onwrite gl_wt ml_wt htm"},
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
    if (find_runtime(list, runtime.name) != NO_RUNTIME)
        return;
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
    char *path = format_string("%s", specification);
    char *method = access(path, F_OK) == 0 ? NULL : strrchr(strrchr(path, '/'), ':');
    if (method)
        *method++ = '\0';
    add(list, (struct runtime){.kind = RUNTIME_OTHER,
                               .name = specification,
                               .method = method,
                               .library = real_library_path(path)});
}

static const struct family *family_of(const char *specification)
{
    size_t length = strcspn(specification, ":");
    for (int i = 0; i < COUNT_OF(families); i++)
        if (strlen(families[i].name) == length && !strncmp(families[i].name, specification, length))
            return &families[i];
    die("unknown runtime '%s'; valid: alt[:METHOD], stock[:METHOD], mutex, nosync, or a path with "
        "a slash",
        specification);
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
        add_family(list, family_of(specification), colon ? colon + 1 : NULL);
    }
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
