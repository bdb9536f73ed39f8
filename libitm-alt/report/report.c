/* Decides whether and where the profile is written. */
#include "report/report.h"

#include "base/diagnostic.h"
#include "base/options.h"
#include "report/formats.h"
#include "report/names.h"

#include <errno.h>
#include <fcntl.h>
#include <limits.h>
#include <pthread.h>
#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/stat.h>
#include <unistd.h>

enum {
    MOST_LINKS = 8
};

/* Kept from start-up, since the program may change its directory and its environment. The pattern
 * has room for a name that is too long, so that no shortened one is ever opened. */
static char directory[PATH_MAX];
static char pattern[2 * PATH_MAX + 2];

/* The files of standard output and error then, since a program may close them as it exits. */
static struct stat first_streams[2];

/* Records of an earlier generation come from the parent process. */
static uint32_t first_generation;

/* Not on the stack, which may be small. */
static struct itm_output output;
static char path[PATH_MAX + 32];
static char followed[sizeof path + PATH_MAX], link_target[PATH_MAX];

void itm_report_init(void)
{
    if (itm_options.stats_file) {
        snprintf(pattern, sizeof pattern, "%s", itm_options.stats_file);
        itm_directory_for(pattern, directory, sizeof directory);
        fstat(STDOUT_FILENO, &first_streams[0]);
        fstat(STDERR_FILENO, &first_streams[1]);
    }
    if (itm_options.stats || itm_options.stats_file)
        itm_profile_start();
}

void itm_report_reset_in_child(void)
{
    if (!itm_is_profiling)
        return;
    itm_profile_reset();
    first_generation = atomic_load_explicit(&itm_profile_generation, memory_order_relaxed);
}

static bool has_run_transactions(void)
{
    for (const struct itm_site_record *record = itm_first_record(); record; record = record->next)
        if (atomic_load_explicit(&record->generation, memory_order_relaxed) >= first_generation)
            return true;
    return false;
}

/* Stops once the path is too long to open. */
static void expand_pattern(void)
{
    char *end = stpcpy(path, directory);
    for (const char *next = pattern; *next && end < path + PATH_MAX; next++) {
        if (next[0] == '%' && next[1] == 'p') {
            end += snprintf(end, (size_t)(path + sizeof path - end), "%d", getpid());
            next++;
        } else {
            *end++ = *next;
            next += next[0] == '%' && next[1] == '%';
        }
    }
    *end = '\0';
}

static bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

/* N if the name is /dev/fd/N or /proc/.../fd/N, and else -1. */
static int descriptor_in(const char *name)
{
    const char *digits = strrchr(name, '/');
    if (!starts_with(name, "/dev/fd/") &&
        !(starts_with(name, "/proc/") && starts_with(digits - strlen("/fd"), "/fd/")))
        return -1;
    int number = 0;
    while (*++digits >= '0' && *digits <= '9' && number < INT_MAX / 10)
        number = number * 10 + (*digits - '0');
    return *digits || digits[-1] == '/' ? -1 : number;
}

/* The same for the path, or a link that it leads to: /dev/stdout is one. */
static int named_descriptor(void)
{
    stpcpy(followed, path);
    for (int links = 0; links < MOST_LINKS && descriptor_in(followed) < 0; links++) {
        /* This fails for a name longer than PATH_MAX, so the next one fits. */
        ssize_t length = readlink(followed, link_target, sizeof link_target - 1);
        if (length < 0)
            break;
        link_target[length] = '\0';
        char *slash = strrchr(followed, '/');
        stpcpy(slash && *link_target != '/' ? slash + 1 : followed, link_target);
    }
    return descriptor_in(followed);
}

static bool is_same_file(const struct stat *one, const struct stat *other)
{
    return one->st_dev == other->st_dev && one->st_ino == other->st_ino;
}

static bool is_open_on(int descriptor, const struct stat *file)
{
    struct stat status;
    return fstat(descriptor, &status) == 0 && is_same_file(&status, file);
}

struct destination {
    int descriptor; /* one of the program's that is open on the path, or -1 */
    bool is_stream; /* ours or another process's, open or closed: what it holds must stay */
};

static struct destination find_destination(void)
{
    struct stat file;
    int named = named_descriptor();
    if (stat(path, &file) != 0) {
        /* Perhaps /proc is not mounted. */
        bool is_own = starts_with(followed, "/dev/") || strstr(followed, "self/");
        return (struct destination){is_own ? named : -1, named >= 0};
    }
    const int candidates[] = {named, STDOUT_FILENO, STDERR_FILENO};
    for (size_t i = 0; i < sizeof candidates / sizeof *candidates; i++)
        if (is_open_on(candidates[i], &file))
            return (struct destination){candidates[i], true};
    return (struct destination){-1, named >= 0 || is_same_file(&file, &first_streams[0]) ||
                                        is_same_file(&file, &first_streams[1])};
}

/* Returns 0 or an errno. Opening a stream anew would give it a second position, and the two would
 * overwrite each other. */
static int write_json(const struct itm_report *report, struct destination destination)
{
    /* Without O_NONBLOCK, a pipe that nobody reads would hold up the exit. */
    int flags = O_WRONLY | O_CREAT | O_NONBLOCK | O_NOCTTY | O_CLOEXEC;
    int descriptor = destination.descriptor;
    if (descriptor < 0)
        descriptor = open(path, flags | (destination.is_stream ? O_APPEND : O_TRUNC), 0666);
    if (descriptor < 0)
        return errno;
    output = (struct itm_output){.descriptor = descriptor};
    itm_write_json(&output, report);
    itm_flush(&output);
    if (descriptor != destination.descriptor && close(descriptor) && !output.error)
        return errno;
    return output.error;
}

static void write_reports(struct destination destination)
{
    struct itm_report report = {.method = itm_chosen_method_name()};
    itm_profile_method_times(report.times);
    if (!itm_collect_sites(&report.sites)) {
        itm_say("out of memory for the profile");
        return;
    }
    itm_names_init(&report.sites);
    if (itm_options.stats) {
        output.descriptor = STDERR_FILENO;
        itm_write_table(&output, &report);
        itm_flush(&output);
    }
    int error = *pattern ? write_json(&report, destination) : 0;
    /* Not strerror, which takes the locale's locks. */
    if (error)
        itm_say("cannot write the profile to '%.300s' (ITM_STATS_FILE): %s", path,
                strerrordesc_np(error));
}

/* A stream that nobody reads any more must end the process only if the program's own output would
 * have, and not before the report. */
static void write_after_program(void)
{
    struct destination destination = {-1, false};
    if (*pattern) {
        expand_pattern();
        destination = find_destination();
    }
    sigset_t broken_pipe, old_mask, pending;
    sigemptyset(&broken_pipe);
    sigaddset(&broken_pipe, SIGPIPE);
    pthread_sigmask(SIG_BLOCK, &broken_pipe, &old_mask);
    /* What exit is about to do: in glibc it flushes every stream, and closes none. Unlike fflush,
     * it takes no lock that exit would not. */
    if (itm_options.stats || destination.is_stream)
        fcloseall();
    sigpending(&pending);
    write_reports(destination);
    if (!sigismember(&pending, SIGPIPE))
        sigtimedwait(&broken_pipe, NULL, &(struct timespec){0});
    pthread_sigmask(SIG_SETMASK, &old_mask, NULL);
}

static void report_at_exit(int status, void *argument)
{
    (void)status;
    (void)argument;
    if (!has_run_transactions())
        return;
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    write_after_program();
    pthread_setcancelstate(cancel_state, NULL);
}

/* A handler that is registered this late runs after every destructor, so theirs are counted too. */
__attribute__((destructor)) static void schedule_report(void)
{
    if (itm_is_profiling && on_exit(report_at_exit, NULL))
        report_at_exit(0, NULL);
}
