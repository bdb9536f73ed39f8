#include "process.h"

#include "text.h"

#include <err.h>
#include <errno.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/prctl.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

/* While SIGCHLD is ignored, children leave no status. The child gets the old action back. */
static pid_t fork_waitable(sighandler_t *old_action)
{
    *old_action = signal(SIGCHLD, SIG_DFL);
    fflush(NULL);
    pid_t child = fork();
    if (child < 0)
        err(EXIT_OWN_ERROR, "cannot start a process");
    if (child == 0)
        signal(SIGCHLD, *old_action);
    return child;
}

char *output_of(child_task *task, const void *argument)
{
    int ends[2], status;
    if (pipe(ends))
        err(EXIT_OWN_ERROR, "cannot make a pipe");
    sighandler_t old_action;
    pid_t child = fork_waitable(&old_action);
    if (child == 0) {
        dup2(ends[1], STDOUT_FILENO);
        dup2(ends[1], STDERR_FILENO);
        task(argument);
        _exit(EXIT_SUCCESS);
    }
    close(ends[1]);
    char *output = read_and_close(fdopen(ends[0], "r"));
    bool succeeded = waitpid(child, &status, 0) == child && status == 0;
    signal(SIGCHLD, old_action);
    if (succeeded)
        return output;
    free(output);
    return NULL;
}

/* All but those of job control, which must stop us too for the shell to notice. */
static sigset_t awaited_signals(void)
{
    sigset_t signals;
    sigfillset(&signals);
    sigdelset(&signals, SIGTSTP);
    sigdelset(&signals, SIGTTIN);
    sigdelset(&signals, SIGTTOU);
    return signals;
}

static struct outcome await(pid_t child, const sigset_t *signals, struct supervision supervision)
{
    struct outcome outcome = {0};
    pid_t target = supervision.own_group ? -child : child;
    if (supervision.timeout)
        alarm(supervision.timeout);
    while (waitpid(child, &outcome.status, WNOHANG) == 0) {
        siginfo_t info;
        int number = sigwaitinfo(signals, &info);
        if (number < 0 || number == SIGCHLD)
            continue;
        /* The terminal signals a whole group, so a child in ours has those already. */
        bool has_it = info.si_code == SI_KERNEL && !supervision.own_group &&
                      (number == SIGINT || number == SIGQUIT || number == SIGWINCH);
        if (number == SIGALRM && supervision.timeout) {
            outcome.timed_out = true;
            kill(target, SIGKILL);
        } else if (!has_it) {
            outcome.passed_signal = number;
            kill(target, number);
        }
    }
    alarm(0);
    return outcome;
}

struct outcome supervise(child_task *task, const void *argument, struct supervision supervision)
{
    sigset_t signals = awaited_signals(), old_mask;
    sigprocmask(SIG_BLOCK, &signals, &old_mask);
    sighandler_t old_action;
    pid_t child = fork_waitable(&old_action);
    /* In both processes, as either may run first. */
    if (supervision.own_group)
        setpgid(child, child);
    if (child == 0) {
        /* SIGKILL is the one that we cannot pass on. */
        prctl(PR_SET_PDEATHSIG, SIGKILL);
        sigprocmask(SIG_SETMASK, &old_mask, NULL);
        task(argument);
        _exit(EXIT_SUCCESS);
    }
    struct outcome outcome = await(child, &signals, supervision);
    signal(SIGCHLD, old_action);
    sigprocmask(SIG_SETMASK, &old_mask, NULL);
    return outcome;
}

void execute(char *const *command)
{
    execvp(command[0], command);
    err(errno == ENOENT ? EXIT_NOT_FOUND : EXIT_NOT_EXECUTABLE, "cannot run '%s'", command[0]);
}

void raise_with_default_action(int number)
{
    /* A core of ours would overwrite the program's. */
    setrlimit(RLIMIT_CORE, &(struct rlimit){0, 0});
    sigset_t only;
    sigemptyset(&only);
    sigaddset(&only, number);
    signal(number, SIG_DFL);
    sigprocmask(SIG_UNBLOCK, &only, NULL);
    raise(number);
}
