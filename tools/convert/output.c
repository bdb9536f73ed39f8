/* Prints a diff, with the help of diff(1), or replaces the files. */
#include "output.h"

#include "process.h"
#include "scratch.h"
#include "text.h"

#include <err.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <sys/wait.h>
#include <unistd.h>

static char *new_text(const struct source *source)
{
    return edited(&source->edits, source->text, strchr(source->text, '\0'));
}

/* The nearest directory, from the current one up, that holds every changed file: patch accepts
 * neither absolute names nor "..". It ends in a slash. */
static const char *common_directory(const struct source *sources)
{
    const char *current = realpath(".", NULL);
    char *directory = text_of("%s/", current && current[1] ? current : "");
    size_t length = strlen(directory);
    for (const struct source *source = sources; source; source = source->next)
        while (source->edits.count && !starts_with(source->real_path, directory)) {
            *strrchr(directory, '/') = '\0';
            strrchr(directory, '/')[1] = '\0';
        }
    if (strlen(directory) != length)
        warnx("the diff's names are relative to %s", directory);
    return directory;
}

/* As git writes it: a tab ends a name with blanks, and odder ones are quoted. */
static char *label_for(char side, const char *name)
{
    const char *escaped = "";
    for (const unsigned char *byte = (const unsigned char *)name; *byte; byte++)
        escaped = *byte < ' ' || strchr("\"\\", *byte) ? text_of("%s\\%03o", escaped, *byte)
                                                       : text_of("%s%c", escaped, *byte);
    if (strcmp(escaped, name) != 0)
        return text_of("\"%c/%s\"", side, escaped);
    return text_of("%c/%s%s", side, name, strchr(name, ' ') ? "\t" : "");
}

static void start_diff(const void *command)
{
    /* The remark on a missing newline must not be translated. */
    setenv("LC_ALL", "C", 1);
    execute(command);
}

static bool print_file_diff(const struct source *source, const char *name, char *new_path)
{
    if (!write_and_close(fopen(new_path, "w"), new_text(source))) {
        warn("cannot write '%s'", new_path);
        return false;
    }
    char *command[] = {"diff",
                       "-a",
                       "-u",
                       "-p",
                       "--label",
                       label_for('a', name),
                       "--label",
                       label_for('b', name),
                       (char *)source->real_path,
                       new_path,
                       NULL};
    struct outcome outcome = supervise(start_diff, command, (struct supervision){0});
    return WIFEXITED(outcome.status) && WEXITSTATUS(outcome.status) == 1;
}

void print_diff(const struct source *sources)
{
    const char *base = common_directory(sources), *scratch = make_scratch_directory();
    const struct source *source = sources;
    while (source &&
           (!source->edits.count ||
            print_file_diff(source, source->real_path + strlen(base), text_of("%s/new", scratch))))
        source = source->next;
    remove_scratch_directory(scratch);
    if (source)
        errx(EXIT_OWN_ERROR, "cannot print the diff of '%s'", source->path);
}

static bool write_copy(const struct source *source, char *path)
{
    struct stat status;
    if (stat(source->real_path, &status) || access(source->real_path, W_OK))
        return false;
    int descriptor = mkstemp(path);
    if (descriptor < 0)
        return false;
    /* Only root may give a file away, but a member of its group can keep that. */
    if (fchown(descriptor, status.st_uid, status.st_gid) &&
        fchown(descriptor, (uid_t)-1, status.st_gid))
        warnx("'%s' gets your group", source->path);
    return fchmod(descriptor, status.st_mode & ALLPERMS) == 0 &&
           write_and_close(fdopen(descriptor, "w"), new_text(source));
}

/* Writes this file's copy, then all later ones, and only then puts it in place. */
static bool replace_from(const struct source *source)
{
    while (source && !source->edits.count)
        source = source->next;
    if (!source)
        return true;
    char *copy = text_of("%s.XXXXXX", source->real_path);
    if (!write_copy(source, copy)) {
        warn("cannot write '%s'", source->path);
    } else if (replace_from(source->next)) {
        if (rename(copy, source->real_path) == 0)
            return true;
        warn("cannot replace '%s'", source->path);
    }
    unlink(copy);
    return false;
}

void rewrite_files(const struct source *sources)
{
    if (!replace_from(sources))
        exit(EXIT_OWN_ERROR);
}
