#include "library.h"

#include "text.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* The way from BINDIR, which still holds once the installed tree has been moved. */
static char *way_to(const char *directory)
{
    const char *from = BINDIR "/", *to = text_of("%s/", directory);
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

/* The directory that has the file: as installed, or else in the build tree, or else as configured.
 */
static const char *find_directory(const char *file, const char *installed, const char *built)
{
    char *home = realpath("/proc/self/exe", NULL);
    if (home) {
        *strrchr(home, '/') = '\0';
        const char *candidates[] = {text_of("%s/%s", home, way_to(installed)),
                                    text_of("%s/%s", home, built)};
        free(home);
        for (size_t i = 0; i < sizeof candidates / sizeof *candidates; i++) {
            const char *directory = realpath(candidates[i], NULL);
            if (directory && access(text_of("%s/%s", directory, file), R_OK) == 0)
                return directory;
        }
    }
    if (access(text_of("%s/%s", installed, file), R_OK) != 0)
        errx(EXIT_OWN_ERROR, "cannot find %s near this command or in %s", file, installed);
    return installed;
}

const char *library_directory(void)
{
    static const char *directory;
    if (!directory)
        directory = find_directory(LIBRARY_SONAME, LIBDIR, "../libitm-alt/stage");
    return directory;
}

char *data_file(const char *name)
{
    return text_of("%s/%s", find_directory(name, PKGDATADIR, "stage"), name);
}
