/* The subcommands. Each returns the exit status. */
#ifndef TOOLS_COMMANDS_H
#define TOOLS_COMMANDS_H

#include <stdbool.h>

struct request {
    const char *method; /* NULL leaves the environment's */
    bool stats;
    unsigned runs;
    unsigned timeout; /* in seconds; 0 for none */
    const char *mutex;
    bool in_place;
    char **include_directories; /* ended by NULL */
    char **command;             /* PROGRAM and its arguments, or the files; ended by NULL */
};

int run_command(const struct request *request);
int compare_command(const struct request *request);
int info_command(const struct request *request);
int convert_command(const struct request *request);

#endif
