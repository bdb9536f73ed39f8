/* Runs every case of a test program, or those named on the command line. */
#include "harness.h"

#include <signal.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/prctl.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    EXIT_SKIP = 77,
    DEFAULT_TIMEOUT_SECONDS = 60
};

/* Weak, because some programs reach the runtime only through a plugin. */
#pragma weak _ITM_libraryVersion

static const struct test_case *current;
static volatile sig_atomic_t child, timed_out;

static bool starts_with(const char *text, const char *prefix)
{
    return strncmp(text, prefix, strlen(prefix)) == 0;
}

void skip_case(const char *reason)
{
    printf("SKIP %s: %s\n", current->name, reason);
    _exit(EXIT_SKIP);
}

void skip_if_emulated(const char *reason)
{
    const char *emulated = getenv("EMULATED");
    if (emulated && *emulated)
        skip_case(reason);
}

static void end_hung_case(int signal_number)
{
    (void)signal_number;
    timed_out = true;
    kill(-child, SIGKILL);
}

static bool is_listed(const char *name, const char *list)
{
    while (list && *list) {
        size_t length = strcspn(list, " ");
        if (length == strlen(name) && starts_with(list, name))
            return true;
        list += length + strspn(list + length, " ");
    }
    return false;
}

static ITM_NORETURN void become_case(FILE *messages)
{
    setpgid(0, 0);
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    signal(SIGALRM, SIG_DFL);
    dup2(fileno(messages), STDERR_FILENO);
    if (is_listed(current->name, getenv("SKIP_CASES")))
        skip_case("listed in SKIP_CASES");
    current->run();
    exit(EXIT_SUCCESS);
}

static int status_of_case(FILE *messages)
{
    const char *timeout = getenv("CASE_TIMEOUT");
    int status = 0;
    timed_out = false;
    child = fork();
    CHECK(child >= 0);
    if (child == 0)
        become_case(messages);
    alarm(timeout ? (unsigned)strtoul(timeout, NULL, 10) : DEFAULT_TIMEOUT_SECONDS);
    CHECK_EQ(waitpid(child, &status, 0), child);
    alarm(0);
    return status;
}

/* Passes on the case's stderr, and tells whether the library said just what it should. */
static bool messages_are_expected(FILE *messages)
{
    char line[1024];
    int expected = 0, unexpected = 0;
    rewind(messages);
    while (fgets(line, sizeof line, messages)) {
        fputs(line, stderr);
        if (!starts_with(line, "libitm-alt: "))
            continue;
        if (current->last_words && strstr(line, current->last_words))
            expected++;
        else
            unexpected++;
    }
    return unexpected == 0 && expected == (current->last_words ? 1 : 0);
}

static const char *find_fault(int status, bool messages_expected)
{
    if (timed_out)
        return "it hung";
    if (WIFEXITED(status) && WEXITSTATUS(status) == EXIT_SKIP)
        return NULL;
    if (current->last_words && !(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT))
        return "it did not abort";
    if (!current->last_words && status != 0)
        return WIFSIGNALED(status) ? strsignal(WTERMSIG(status)) : "it exited with an error";
    return messages_expected ? NULL : "the library's messages were not as expected";
}

static bool current_case_passes(void)
{
    FILE *messages = tmpfile();
    CHECK(messages);
    int status = status_of_case(messages);
    const char *fault = find_fault(status, messages_are_expected(messages));
    fclose(messages);
    if (fault)
        printf("FAIL %s: %s\n", current->name, fault);
    return !fault;
}

static bool is_selected(int argc, char **argv)
{
    for (int i = 1; i < argc; i++)
        if (strcmp(argv[i], current->name) == 0)
            return true;
    return argc == 1;
}

int main(int argc, char **argv)
{
    int selected = 0, failures = 0;
    setvbuf(stdout, NULL, _IONBF, 0);
    signal(SIGALRM, end_hung_case);
    for (current = test_cases; current->name; current++) {
        if (is_selected(argc, argv)) {
            selected++;
            failures += !current_case_passes();
        }
    }
    CHECK(argc == 1 || selected == argc - 1);
    CHECK(!_ITM_libraryVersion || starts_with(_ITM_libraryVersion(), "libitm-alt "));
    return failures ? EXIT_FAILURE : EXIT_SUCCESS;
}
