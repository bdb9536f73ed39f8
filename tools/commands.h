/* The subcommands. Each returns the exit status. */
#ifndef TOOLS_COMMANDS_H
#define TOOLS_COMMANDS_H

#include <stdbool.h>

struct request {
    const char *method; /* NULL leaves the environment's */
    bool stats;
    unsigned runs;
    unsigned timeout; /* in seconds; 0 for none */
    char **command;   /* PROGRAM and its arguments, ended by NULL */
};

int run_command(const struct request *request);
int compare_command(const struct request *request);
int info_command(const struct request *request);

#endif
