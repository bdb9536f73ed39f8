/* The profiles come through files, so that the program keeps our very streams. */
#include "stats.h"

#include "preload.h"
#include "process.h"
#include "profile.h"
#include "scratch.h"
#include "text.h"

#include <dirent.h>
#include <err.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/wait.h>

#define FILE_VARIABLE "ITM_STATS_FILE"

static void start_program(const void *command)
{
    preload_library();
    execute(command);
}

static int is_profile(const struct dirent *entry)
{
    return entry->d_name[0] != '.';
}

static void print_and_remove_profiles(const char *directory)
{
    struct dirent **entries = NULL;
    int count = scandir(directory, &entries, is_profile, versionsort);
    for (int i = 0; i < count; i++)
        print_profile(text_of("%s/%s", directory, entries[i]->d_name));
    free(entries);
    remove_scratch_directory(directory);
    if (count <= 0)
        warnx("no profile: no process ran a transaction and then exited normally");
}

int run_with_stats(char **command)
{
    const char *directory = make_scratch_directory();
    if (getenv(FILE_VARIABLE))
        warnx("--stats overrides " FILE_VARIABLE);
    unsetenv("ITM_STATS");
    setenv(FILE_VARIABLE, text_of("%s/%%p.json", directory), 1);

    int status = supervise(start_program, command, (struct supervision){0}).status;
    /* A closed stderr must not replace the program's status. */
    signal(SIGPIPE, SIG_IGN);
    print_and_remove_profiles(directory);
    if (WIFEXITED(status))
        return WEXITSTATUS(status);
    raise_with_default_action(WTERMSIG(status));
    return EXIT_OWN_ERROR;
}
