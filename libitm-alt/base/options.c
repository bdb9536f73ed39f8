/* The table of settings, and its parser. */
#include "base/options.h"

#include "base/diagnostic.h"

#include <stdbool.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

struct itm_options itm_options;

struct choice {
    const char *name;
    unsigned value;
};

static const struct choice methods[] = {
    {"auto", ITM_CHOICE_AUTO},    {"gl", ITM_CHOICE_GL},
    {"tl2", ITM_CHOICE_TL2},      {"ml_wt", ITM_CHOICE_ML_WT},
    {"gl_wt", ITM_CHOICE_GL_WT},  {"2pl", ITM_CHOICE_2PL},
    {"rtm", ITM_CHOICE_RTM},      {"serial", ITM_CHOICE_GL},
    {"serialirr", ITM_CHOICE_GL}, {"serialirr_onwrite", ITM_CHOICE_GL_WT},
    {"htm", ITM_CHOICE_RTM},      {NULL, 0},
};

static const struct choice backoffs[] = {
    {"jitter", ITM_BACKOFF_JITTER}, {"exponential", ITM_BACKOFF_EXPONENTIAL},
    {"linear", ITM_BACKOFF_LINEAR}, {"constant", ITM_BACKOFF_CONSTANT},
    {"none", ITM_BACKOFF_NONE},     {NULL, 0},
};

static const struct choice switches[] = {
    {"0", 0},  {"1", 1},     {"no", 0},   {"yes", 1}, {"off", 0},
    {"on", 1}, {"false", 0}, {"true", 1}, {NULL, 0},
};

static const struct option {
    const char *variable;
    unsigned *value;
    const char *fallback;
    const struct choice *choices; /* NULL for a number from 1 to LARGEST_NUMBER */
    const char **path;            /* instead of the above, for a setting that names a file */
} options[] = {
    {"ITM_DEFAULT_METHOD", &itm_options.method, "auto", methods, NULL},
    {"ITM_BACKOFF", &itm_options.backoff, "jitter", backoffs, NULL},
    {"ITM_MAX_ATTEMPTS", &itm_options.max_attempts, "12", NULL, NULL},
    {"ITM_MEMBARRIER", &itm_options.membarrier, "1", switches, NULL},
    {"ITM_VERBOSE", &itm_options.verbose, "0", switches, NULL},
    {"ITM_STATS", &itm_options.stats, "0", switches, NULL},
    {"ITM_STATS_FILE", .path = &itm_options.stats_file},
};

enum {
    LARGEST_NUMBER = 1000000,
    LONGEST_QUOTE = 80
};

struct text {
    const char *start;
    size_t length;
};

static struct text trimmed(const char *string)
{
    static const char blanks[] = " \t\n\v\f\r";
    struct text text = {string + strspn(string, blanks), 0};
    text.length = strlen(text.start);
    while (text.length && strchr(blanks, text.start[text.length - 1]))
        text.length--;
    return text;
}

/* Not strncasecmp: in a Turkish locale, I is not the capital of i. */
static bool spells(struct text text, const char *name)
{
    if (strlen(name) != text.length)
        return false;
    for (size_t i = 0; i < text.length; i++) {
        char letter = text.start[i];
        if ((letter >= 'A' && letter <= 'Z' ? letter - 'A' + 'a' : letter) != name[i])
            return false;
    }
    return true;
}

static bool parse_number(struct text text, unsigned *value)
{
    unsigned number = 0;
    for (size_t i = 0; i < text.length; i++) {
        if (text.start[i] < '0' || text.start[i] > '9')
            return false;
        number = number * 10 + (unsigned)(text.start[i] - '0');
        if (number > LARGEST_NUMBER)
            return false;
    }
    if (number)
        *value = number;
    return number != 0;
}

static bool parse(const struct option *option, struct text text)
{
    if (!option->choices)
        return parse_number(text, option->value);
    for (const struct choice *choice = option->choices; choice->name; choice++) {
        if (spells(text, choice->name)) {
            *option->value = choice->value;
            return true;
        }
    }
    return false;
}

static void complain(const struct option *option, struct text text)
{
    char valid[160];
    if (option->choices) {
        size_t used = 0;
        for (const struct choice *choice = option->choices; choice->name; choice++)
            used += (size_t)snprintf(valid + used, sizeof valid - used, "%s%s",
                                     used ? ", " : "one of ", choice->name);
    } else {
        snprintf(valid, sizeof valid, "a whole number from 1 to %d", LARGEST_NUMBER);
    }
    itm_say("%s is '%.*s' but must be %s; using %s", option->variable,
            text.length < LONGEST_QUOTE ? (int)text.length : LONGEST_QUOTE, text.start, valid,
            option->fallback);
}

void itm_options_load(void)
{
    for (const struct option *option = options; option < options + ITM_COUNT_OF(options);
         option++) {
        if (option->path) {
            /* A setuid program must not write where its caller says. */
            const char *path = secure_getenv(option->variable);
            *option->path = path && *path ? path : NULL;
            continue;
        }
        parse(option, trimmed(option->fallback));
        const char *setting = getenv(option->variable);
        struct text text = trimmed(setting ? setting : "");
        if (text.length && !parse(option, text))
            complain(option, text);
    }
}

const char *itm_chosen_method_name(void)
{
    const struct choice *choice = methods;
    while (choice->value != itm_options.method)
        choice++;
    return choice->name;
}
