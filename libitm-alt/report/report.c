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
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Kept from start-up, since the program may change its directory and its environment. The pattern
 * has room for a name that is too long, so that no shortened one is ever opened. */
static char directory[PATH_MAX];
static char pattern[2 * PATH_MAX + 2];

/* Records of an earlier generation come from the parent process. */
static uint32_t first_generation;

/* Not on the stack, which may be small. */
static struct itm_output output;
static char path[PATH_MAX + 32];

void itm_report_init(void)
{
    if (itm_options.stats_file) {
        snprintf(pattern, sizeof pattern, "%s", itm_options.stats_file);
        itm_directory_for(pattern, directory, sizeof directory);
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

/* Returns 0 or an errno. */
static int write_file(const struct itm_report *report)
{
    expand_pattern();
    /* Without O_NONBLOCK, a pipe that nobody reads would hold up the exit. */
    int descriptor =
        open(path, O_WRONLY | O_CREAT | O_TRUNC | O_NONBLOCK | O_NOCTTY | O_CLOEXEC, 0666);
    if (descriptor < 0)
        return errno;
    output = (struct itm_output){.descriptor = descriptor};
    itm_write_json(&output, report);
    itm_flush(&output);
    return close(descriptor) && !output.error ? errno : output.error;
}

static void write_reports(void)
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
    int error = *pattern ? write_file(&report) : 0;
    /* Not strerror, which takes the locale's locks. */
    if (error)
        itm_say("cannot write the profile to '%.300s' (ITM_STATS_FILE): %s", path,
                strerrordesc_np(error));
}

static void report_at_exit(int status, void *argument)
{
    (void)status;
    (void)argument;
    if (!has_run_transactions())
        return;
    int cancel_state;
    pthread_setcancelstate(PTHREAD_CANCEL_DISABLE, &cancel_state);
    write_reports();
    pthread_setcancelstate(cancel_state, NULL);
}

/* A handler that is registered this late runs after every destructor, so theirs are counted too. */
__attribute__((destructor)) static void schedule_report(void)
{
    if (itm_is_profiling && on_exit(report_at_exit, NULL))
        report_at_exit(0, NULL);
}
