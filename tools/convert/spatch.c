/* spatch sees only copies in a scratch directory, so no name of a user's file can confuse it. */
#include "spatch.h"

#include "library.h"
#include "process.h"
#include "scratch.h"
#include "text.h"

#include <err.h>
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>
#include <unistd.h>

struct job {
    const char *directory;
    char **command;
};

static void start_spatch(const void *argument)
{
    const struct job *job = argument;
    if (chdir(job->directory) || !freopen("/dev/null", "r", stdin) ||
        !freopen("found", "w", stdout) || !freopen("errors", "w", stderr))
        _exit(EXIT_OWN_ERROR);
    execvp(job->command[0], job->command);
    _exit(errno == ENOENT ? EXIT_NOT_FOUND : EXIT_NOT_EXECUTABLE);
}

static char *contents(const char *directory, const char *name)
{
    FILE *stream = fopen(text_of("%s/%s", directory, name), "r");
    return stream ? read_and_close(stream) : text_of("%s", "");
}

char *run_spatch(const char *mutex, char *const *texts, size_t count)
{
    /* The time limit is for each function. */
    char *command[] = {"spatch",
                       "--very-quiet",
                       "--no-includes",
                       "--timeout",
                       "120",
                       "-D",
                       text_of("mutex=%s", mutex),
                       "--sp-file",
                       data_file("mutex.cocci"),
                       "--dir",
                       ".",
                       NULL};
    struct job job = {make_scratch_directory(), command};
    for (size_t i = 0; i < count; i++) {
        const char *path = text_of("%s/%zu.c", job.directory, i);
        if (!write_and_close(fopen(path, "w"), texts[i])) {
            warn("cannot write '%s'", path);
            remove_scratch_directory(job.directory);
            exit(EXIT_OWN_ERROR);
        }
    }
    struct outcome outcome = supervise(start_spatch, &job, (struct supervision){.own_group = true});
    char *found = contents(job.directory, "found"), *errors = contents(job.directory, "errors");
    remove_scratch_directory(job.directory);
    if (outcome.passed_signal)
        raise(outcome.passed_signal);
    if (WIFEXITED(outcome.status) && WEXITSTATUS(outcome.status) == EXIT_NOT_FOUND)
        errx(EXIT_OWN_ERROR,
             "cannot find 'spatch' in PATH; install Coccinelle (Debian: coccinelle)");
    if (outcome.status != 0)
        errx(EXIT_OWN_ERROR, "spatch failed; it must have support for Python\n%s", errors);
    return found;
}
