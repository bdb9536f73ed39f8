/* Child processes. */
#ifndef TOOLS_PROCESS_H
#define TOOLS_PROCESS_H

#include <stdbool.h>

/* What a child does after the fork. If it returns, the child exits with status 0. */
typedef void child_task(const void *argument);

/* Returns what the task writes to stdout and stderr, or NULL if it fails. */
char *output_of(child_task *task, const void *argument);

struct supervision {
    bool own_group;   /* signals then reach the child's children too */
    unsigned timeout; /* in seconds; 0 for none */
};

struct outcome {
    int status; /* from waitpid */
    bool timed_out;
    int passed_signal; /* the last that was passed on, or 0 */
};

/* Runs the task and waits for it, passing on the signals that we receive. */
struct outcome supervise(child_task *task, const void *argument, struct supervision supervision);

/* Replaces this process, or exits as a shell would. */
_Noreturn void execute(char *const *command);

void raise_with_default_action(int number);

#endif
