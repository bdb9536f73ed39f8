#include "driver/child.h"

#include <errno.h>
#include <fcntl.h>
#include <signal.h>
#include <stddef.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

#include "common/system.h"

/* Above EXCHANGE_FD, so that moving one file into place cannot close the other. */
static int create_memory_file(void)
{
    int low = memfd_create("itm-bench", MFD_CLOEXEC);
    int file = low < 0 ? low : fcntl(low, F_DUPFD_CLOEXEC, EXCHANGE_FD + 1);
    if (file < 0)
        die("cannot create a file in memory: %s", strerror(errno));
    close(low);
    return file;
}

static void set_or_unset(const char *variable, const char *value)
{
    if (value)
        setenv(variable, value, 1);
    else
        unsetenv(variable);
}

/* LD_PRELOAD splits at blanks and colons and expands $, so such a path goes by descriptor. */
static const char *preloadable_name(const char *library)
{
    if (!library || !strpbrk(library, " :$"))
        return library;
    return format_string("/proc/self/fd/%d", open(library, O_RDONLY));
}

static __attribute__((noreturn)) void
become_worker(const char *worker, const struct runtime *runtime, int exchange, int output)
{
    prctl(PR_SET_PDEATHSIG, SIGKILL);
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    dup2(output, STDOUT_FILENO);
    dup2(output, STDERR_FILENO);
    dup2(exchange, EXCHANGE_FD);
    set_or_unset("LD_PRELOAD", preloadable_name(runtime->library));
    set_or_unset("ITM_DEFAULT_METHOD", runtime->method);
    execl(worker, worker, (char *)NULL);
    perror(worker);
    _exit(EXIT_CANNOT_RUN);
}

/* Blocks SIGCHLD, so that one sent before the wait starts stays pending. */
static sigset_t hold_child_signal(void)
{
    sigset_t set;
    sigemptyset(&set);
    sigaddset(&set, SIGCHLD);
    signal(SIGCHLD, SIG_DFL);
    sigprocmask(SIG_BLOCK, &set, NULL);
    return set;
}

static void await(pid_t child, const sigset_t *signals, int limit_ms, struct child_result *result)
{
    int64_t deadline = now_ns() + (int64_t)limit_ms * NS_PER_MS;
    struct rusage usage;
    pid_t ended;
    while ((ended = wait4(child, &result->wait_status, result->hung ? 0 : WNOHANG, &usage)) == 0) {
        int64_t left = deadline - now_ns();
        if (left > 0) {
            sigtimedwait(signals, NULL, &(struct timespec){left / NS_PER_S, left % NS_PER_S});
        } else {
            result->hung = true;
            kill(child, SIGKILL);
        }
    }
    if (ended < 0)
        die("cannot wait for a worker: %s", strerror(errno));
    result->peak_kib = usage.ru_maxrss;
}

static void read_tail(int file, char *text, size_t size)
{
    off_t start = lseek(file, 0, SEEK_END) - (off_t)(size - 1);
    ssize_t length = pread(file, text, size - 1, start > 0 ? start : 0);
    text[length > 0 ? length : 0] = '\0';
}

void run_child(const char *worker, const struct runtime *runtime, const struct job *job,
               int limit_ms, struct child_result *result)
{
    memset(result, 0, sizeof *result);
    int exchange = create_memory_file();
    int output = create_memory_file();
    if (ftruncate(exchange, sizeof(struct exchange)) != 0 ||
        pwrite(exchange, job, sizeof *job, offsetof(struct exchange, job)) != sizeof *job)
        die("cannot write a worker's job: %s", strerror(errno));

    sigset_t signals = hold_child_signal();
    pid_t child = fork();
    if (child < 0)
        die("cannot start a worker: %s", strerror(errno));
    if (child == 0)
        become_worker(worker, runtime, exchange, output);
    await(child, &signals, limit_ms, result);

    if (pread(exchange, &result->report, sizeof result->report, offsetof(struct exchange, report)) <
        0)
        die("cannot read a worker's report: %s", strerror(errno));
    read_tail(output, result->output, sizeof result->output);
    close(exchange);
    close(output);
}
