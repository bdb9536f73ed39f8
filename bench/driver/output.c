#include "driver/output.h"

#include <errno.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

#include "common/system.h"

FILE *open_output(const char *path)
{
    FILE *file = strcmp(path, "-") == 0 ? stdout : fopen(path, "we");
    if (!file)
        die("cannot write '%s': %s", path, strerror(errno));
    return file;
}

void close_output(FILE *file, const char *path)
{
    bool failed = ferror(file);
    if (fclose(file) != 0 || failed)
        die("cannot write '%s': %s", path, strerror(errno));
}

void prepare_directory(const char *path)
{
    char *inside = format_string("%s/.", path);
    if ((mkdir(path, 0777) != 0 && errno != EEXIST) || access(inside, W_OK) != 0)
        die("cannot write in '%s': %s", path, strerror(errno));
    free(inside);
}

int printable_length(const char *text)
{
    unsigned char lead = (unsigned char)text[0];
    if (lead < 0x80)
        return lead >= ' ';
    if (lead < 0xc2 || lead > 0xf4)
        return 0;
    int length = 2 + (lead >= 0xe0) + (lead >= 0xf0);
    for (int i = 1; i < length; i++)
        if ((text[i] & 0xc0) != 0x80)
            return 0;
    return length;
}
