#include "library.h"

#include "text.h"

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
