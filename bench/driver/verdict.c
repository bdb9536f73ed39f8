#include "driver/verdict.h"

#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>

#include "common/system.h"

const char *const status_names[STATUS_COUNT] = {
    "skipped", "ok", "crashed", "hung", "broken invariant", "wrong runtime"};

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

bool ran_on_alt(const struct report *report)
{
    return starts_with(report->runtime_version, "libitm-alt ");
}

static bool is_expected_runtime(const struct runtime *runtime, const struct report *report)
{
    if (runtime->library && strcmp(runtime->library, report->runtime_path) != 0)
        return false;
    if (runtime->kind == RUNTIME_ALT)
        return ran_on_alt(report);
    if (runtime->kind == RUNTIME_STOCK)
        return starts_with(report->runtime_version, "GNU libitm");
    return true;
}

/* Adds the worker's last line of output, which usually says why it ended. Frees cause. */
static char *with_last_words(char *cause, const char *output)
{
    size_t end = strlen(output);
    while (end > 0 && output[end - 1] == '\n')
        end--;
    if (end == 0)
        return cause;
    const char *newline = memrchr(output, '\n', end);
    const char *line = newline ? newline + 1 : output;
    char *detail = format_string("%s: %.*s", cause, (int)(output + end - line), line);
    free(cause);
    return detail;
}

struct verdict judge_sample(const struct runtime *runtime, const struct child_result *result)
{
    const struct report *report = &result->report;
    int status = result->wait_status;
    if (report->runtime_path[0] && !is_expected_runtime(runtime, report))
        return (struct verdict){STATUS_WRONG_RUNTIME,
                                format_string("served by %s", report->runtime_path)};
    /* An older libitm-alt says this, and goes on with another method than the one named. */
    if (strstr(result->output, "libitm-alt: ITM_DEFAULT_METHOD is '"))
        return (struct verdict){STATUS_SKIPPED, "the library has no such method"};
    if (result->hung)
        return (struct verdict){STATUS_HUNG, "killed after the time-out"};
    if (status != 0 || !report->finished) {
        char *cause = WIFSIGNALED(status) ? format_string("%s", strsignal(WTERMSIG(status)))
                                          : format_string("exit status %d", WEXITSTATUS(status));
        return (struct verdict){STATUS_CRASHED, with_last_words(cause, result->output)};
    }
    if (report->lacks_workload)
        return (struct verdict){STATUS_SKIPPED, "needs libitm-alt's extensions or itm-g++"};
    if (report->broken_invariant[0])
        return (struct verdict){STATUS_BROKEN_INVARIANT,
                                format_string("%s", report->broken_invariant)};
    return (struct verdict){STATUS_OK, NULL};
}
