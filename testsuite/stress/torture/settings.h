/* The command line. */
#ifndef TORTURE_SETTINGS_H
#define TORTURE_SETTINGS_H

#include <stddef.h>
#include <stdint.h>

extern struct settings {
    uint64_t seed;
    uint64_t threads;
    uint64_t milliseconds;
    uint64_t transactions;
    uint64_t delays;
    uint64_t huge;
    uint64_t ticket;
    uint64_t switching;
    uint64_t blocking;
    uint64_t sleepers;
    uint64_t patience;
} settings;

void settings_parse(int count, char **arguments);

/* The command that starts with the round of this seed. */
void settings_format_command(char *text, size_t size, uint64_t seed);

#endif
