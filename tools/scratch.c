/* Makes scratch directories under TMPDIR or /tmp. */
#include "scratch.h"

#include "text.h"

#include <dirent.h>
#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

char *make_scratch_directory(void)
{
    const char *parent = getenv("TMPDIR");
    /* The library would expand a percent sign, and the program may change its directory. */
    if (!parent || parent[0] != '/' || strchr(parent, '%'))
        parent = "/tmp";
    char *directory = text_of("%s/itm-alt.XXXXXX", parent);
    if (!mkdtemp(directory))
        err(EXIT_OWN_ERROR, "cannot make a directory in %s", parent);
    return directory;
}

void remove_scratch_directory(const char *directory)
{
    DIR *listing = opendir(directory);
    if (!listing)
        return;
    for (const struct dirent *entry; (entry = readdir(listing));)
        unlinkat(dirfd(listing), entry->d_name, 0);
    closedir(listing);
    rmdir(directory);
}
