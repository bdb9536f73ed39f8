#include "preload.h"

#include "library.h"
#include "text.h"

#include <err.h>
#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The loader splits or expands its variables at these characters, and has no way to quote them. */
#define SPECIAL_IN_PRELOAD " :$"
#define SPECIAL_IN_SEARCH_PATH ":;$"

enum {
    /* Clear of the numbers that shell scripts use. */
    LOWEST_DESCRIPTOR = 100
};

static void prepend(const char *variable, const char *entry)
{
    const char *old = getenv(variable);
    if (setenv(variable, old && *old ? text_of("%s:%s", entry, old) : entry, 1))
        err(EXIT_OWN_ERROR, "cannot set %s", variable);
}

/* Another name for the directory, good in every process that inherits our descriptors. */
static const char *name_by_descriptor(const char *directory)
{
    int opened = open(directory, O_PATH | O_DIRECTORY | O_CLOEXEC);
    int inherited = opened < 0 ? -1 : fcntl(opened, F_DUPFD, LOWEST_DESCRIPTOR);
    if (inherited < 0)
        err(EXIT_OWN_ERROR, "cannot open '%s'", directory);
    close(opened);
    return text_of("/proc/self/fd/%d", inherited);
}

void preload_library(void)
{
    const char *directory = library_directory();
    if (!strpbrk(directory, SPECIAL_IN_PRELOAD)) {
        prepend("LD_PRELOAD", text_of("%s/" LIBRARY_SONAME, directory));
        return;
    }
    /* This directory holds nothing else, so searching it first changes no other library. */
    const char *links = text_of("%s/itm-alt", directory);
    prepend("LD_LIBRARY_PATH",
            strpbrk(links, SPECIAL_IN_SEARCH_PATH) ? name_by_descriptor(links) : links);
    prepend("LD_PRELOAD", LIBRARY_SONAME);
}
