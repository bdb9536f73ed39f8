#include "driver/paths.h"

#include <errno.h>
#include <stdbool.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/system.h"

#ifndef WORKERDIR
#define WORKERDIR BINDIR "/../libexec/libitm-alt"
#endif

static const char *own_directory(void)
{
    static char *directory;
    if (!directory) {
        directory = realpath("/proc/self/exe", NULL);
        if (!directory)
            die("cannot find my own executable: %s", strerror(errno));
        *strrchr(directory, '/') = '\0';
    }
    return directory;
}

static bool in_build_tree(void)
{
    char *worker = format_string("%s/itm-bench-tm", own_directory());
    bool found = access(worker, F_OK) == 0;
    free(worker);
    return found;
}

/* Looks where the file would be had the installed tree been moved, then where it was installed. */
static char *installed_path(const char *directory, const char *file)
{
    const char *bindir = BINDIR;
    size_t shared = 0;
    for (size_t i = 0; bindir[i] && bindir[i] == directory[i]; i++)
        if (bindir[i] == '/')
            shared = i;

    char *root = format_string("%s", own_directory());
    for (const char *rest = bindir + shared; *rest; rest++) {
        char *last_slash = strrchr(root, '/');
        if (*rest == '/' && last_slash)
            *last_slash = '\0';
    }
    char *moved = format_string("%s%s/%s", root, directory + shared, file);
    free(root);
    if (access(moved, F_OK) == 0)
        return moved;
    free(moved);
    return format_string("%s/%s", directory, file);
}

static const char *runnable(const char *path)
{
    if (access(path, X_OK) != 0)
        die("cannot run the helper '%s': %s", path, strerror(errno));
    return path;
}

const char *worker_path(const char *variant)
{
    char *file = format_string("itm-bench-%s", variant);
    const char *path = in_build_tree() ? format_string("%s/%s", own_directory(), file)
                                       : installed_path(WORKERDIR, file);
    free(file);
    return runnable(path);
}

const char *simulated_worker_path(const char *variant)
{
    return runnable(format_string("%s/simulated/itm-sim-%s", own_directory(), variant));
}

const char *alt_library_path(void)
{
    if (in_build_tree())
        return format_string("%s/../libitm-alt/stage/libitm-alt.so.1", own_directory());
    return installed_path(LIBDIR, "libitm-alt.so.1");
}
