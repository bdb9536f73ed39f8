#include "settings.h"

#include "internals.h"
#include "random.h"

#include <ctype.h>
#include <errno.h>
#include <inttypes.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

struct settings settings;
static const char *program;

static const struct option {
    const char *name;
    uint64_t *value;
    uint64_t fallback, least, most;
    const char *help;
} options[] = {
    {"seed", &settings.seed, 1, 0, UINT64_MAX, "of the first round; each round adds one"},
    {"threads", &settings.threads, 2, 1, 1000, "that run transactions at one time"},
    {"milliseconds", &settings.milliseconds, 1000, 0, UINT64_MAX,
     "after which no round starts; 0 runs one round"},
    {"transactions", &settings.transactions, 2000, 1, 10000000, "in a round, over all threads"},
    {"delays", &settings.delays, 1, 0, 1, "spin, yield and sleep, inside transactions too"},
    {"huge", &settings.huge, 1, 0, 1, "run a huge transaction now and then"},
    {"ticket", &settings.ticket, !HAS_INTERNALS, !HAS_INTERNALS, 1,
     "learn the commit order from a shared counter, not the library's clock"},
    {"switching", &settings.switching, 0, 0, HAS_INTERNALS, "switch methods constantly"},
    {"blocking", &settings.blocking, 0, 0, 1, "use retry, which rules out plain transactions"},
    {"sleepers", &settings.sleepers, 0, 0, 1, "make the threads wait, and one more wake them"},
    {"patience", &settings.patience, 120, 1, 1000000, "seconds after which a round has hung"},
};

static _Noreturn void reject(const char *argument)
{
    fprintf(stderr, "torture: bad argument '%s'\nusage: %s [--NAME=NUMBER]...\n", argument,
            program);
    for (const struct option *option = options; option < options + COUNT_OF(options); option++)
        fprintf(stderr, "  --%-13s %s (default %" PRIu64 ")\n", option->name, option->help,
                option->fallback);
    exit(2);
}

static bool parse(const struct option *option, const char *argument)
{
    char prefix[32];
    size_t length = (size_t)snprintf(prefix, sizeof prefix, "--%s=", option->name);
    if (strncmp(argument, prefix, length) != 0 || !isdigit((unsigned char)argument[length]))
        return false;
    char *end;
    errno = 0;
    *option->value = strtoull(argument + length, &end, 10);
    return !errno && !*end && *option->value >= option->least && *option->value <= option->most;
}

void settings_parse(int count, char **arguments)
{
    program = arguments[0];
    for (size_t i = 0; i < COUNT_OF(options); i++)
        *options[i].value = options[i].fallback;
    for (int at = 1; at < count; at++) {
        size_t i = 0;
        while (!parse(&options[i], arguments[at]))
            if (++i == COUNT_OF(options))
                reject(arguments[at]);
    }
}

void settings_format_command(char *text, size_t size, uint64_t seed)
{
    size_t used = 0;
    for (char **variable = environ; *variable && used < size; variable++)
        if (strncmp(*variable, "ITM_", strlen("ITM_")) == 0)
            used += (size_t)snprintf(text + used, size - used, "%s ", *variable);
    if (used < size)
        used += (size_t)snprintf(text + used, size - used, "%s --seed=%" PRIu64, program, seed);
    for (size_t i = 0; i < COUNT_OF(options) && used < size; i++)
        if (options[i].value != &settings.seed && *options[i].value != options[i].fallback)
            used += (size_t)snprintf(text + used, size - used, " --%s=%" PRIu64, options[i].name,
                                     *options[i].value);
}
