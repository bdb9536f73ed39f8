#include "profile.h"

#include "json.h"
#include "process.h"
#include "text.h"

#include <err.h>
#include <inttypes.h>
#include <stdlib.h>
#include <string.h>

#define ROW "%14s%12s%11s%11s%11s%11s%15s%15s\n"

enum {
    KNOWN_VERSION = 1
};

static void run_addr2line(const void *command)
{
    /* Its complaints would mix with the answer. */
    if (freopen("/dev/null", "w", stderr))
        execute(command);
}

/* FILE:LINE, or NULL. The offset is a return address, so the call is just before it. */
static char *source_line(char *module, const char *offset)
{
    char *address = text_of("%llx", strtoull(offset, NULL, 16) - 1);
    char *answer = output_of(run_addr2line, (char *[]){"addr2line", "-e", module, address, NULL});
    char *colon = answer ? strrchr(answer, ':') : NULL;
    if (!colon || strtoul(colon + 1, NULL, 10) == 0)
        return NULL;
    colon[1 + strspn(colon + 1, "0123456789")] = '\0';
    return answer;
}

/* Names come from the program's files, and must not steer the terminal. */
static void print_line(char *line)
{
    for (char *byte = line; *byte; byte++)
        if ((unsigned char)*byte < ' ' || *byte == '\x7f')
            *byte = '?';
    fprintf(stderr, "%s\n", line);
}

static void print_title(const char *site)
{
    char *module = json_path(site, "module"), *offset = json_string(site, "offset");
    if (!module || !offset)
        return;
    const char *function = json_string(site, "function"), *line = source_line(module, offset);
    char *place = text_of("%s+%s", basename(module), offset);
    if (function)
        place = text_of("%s (%s)", function, place);
    print_line(line ? text_of("%s: %s", line, place) : place);
}

static const char *count(uint64_t number)
{
    return text_of("%" PRIu64, number);
}

static const char *milliseconds(uint64_t nanoseconds)
{
    return text_of("%.3f ms", (double)nanoseconds / 1e6);
}

static uint64_t sum_of(const char *site, const char *key)
{
    uint64_t sum = 0, number;
    const char *part;
    for (char *rest = json_object(site, key); json_next_number(&rest, &part, &number);)
        sum += number;
    return sum;
}

static const char *set_size(const char *site, const char *key)
{
    const char *set = json_object(site, key);
    uint64_t samples = json_number(set, "samples");
    if (!samples)
        return "-";
    return text_of("%.0f/%" PRIu64, (double)json_number(set, "sum") / (double)samples,
                   json_number(set, "max"));
}

/* Leaves out the parts that are zero. */
static void print_parts(const char *label, char *object, const char *(*show)(uint64_t))
{
    const char *parts = NULL, *part;
    for (uint64_t number; json_next_number(&object, &part, &number);)
        if (number)
            parts = text_of("%s%s %s", parts ? text_of("%s, ", parts) : "", part, show(number));
    if (parts)
        fprintf(stderr, "%s: %s\n", label, parts);
}

static void print_hot_address(const char *site)
{
    /* Not json_object, since a C++ name can hold a brace. */
    const char *address = json_string(site, "address"), *symbol = json_string(site, "symbol");
    if (!address)
        return;
    if (symbol)
        address = text_of("%s (%s+%s)", address, symbol, count(json_number(site, "symbol_offset")));
    print_line(text_of("    hot address: %s, conflicts %s", address,
                       count(json_number(site, "conflicts"))));
}

static void print_site(const char *site)
{
    print_title(site);
    fprintf(stderr, ROW, milliseconds(sum_of(site, "time_lost_ns")),
            count(json_number(site, "commits")), count(sum_of(site, "restarts")),
            count(json_number(site, "cancels") + json_number(site, "nested_cancels")),
            count(json_number(site, "retries")), count(sum_of(site, "serial")),
            set_size(site, "reads"), set_size(site, "writes"));
    print_parts("    time lost", json_object(site, "time_lost_ns"), milliseconds);
    print_parts("    restarts", json_object(site, "restarts"), count);
    print_parts("    serial", json_object(site, "serial"), count);
    uint64_t commits = json_number(site, "hardware_commits");
    uint64_t fallbacks = json_number(site, "hardware_fallbacks");
    if (commits || fallbacks)
        fprintf(stderr, "    hardware: commits %s, fallbacks %s\n", count(commits),
                count(fallbacks));
    print_parts("    hardware aborts", json_object(site, "hardware_aborts"), count);
    print_hot_address(site);
}

void print_profile(const char *path)
{
    FILE *file = fopen(path, "r");
    char *profile = file ? read_and_close(file) : "";
    const char *program = json_string(profile, "program"), *method = json_string(profile, "method");
    if (!program || !method || json_number(profile, "version") != KNOWN_VERSION) {
        warnx("a profile is damaged, or comes from another version of the library");
        return;
    }
    print_line(text_of("itm-alt: profile of %s (process %s), method %s", basename(program),
                       count(json_number(profile, "pid")), method));
    print_parts("time in each method", json_object(profile, "method_time_ns"), milliseconds);
    fprintf(stderr, "\n" ROW, "time lost", "commits", "restarts", "cancels", "retries", "serial",
            "reads avg/max", "writes avg/max");
    /* Each site has a line of its own, the worst first. */
    for (const char *line; (line = strsep(&profile, "\n"));)
        if (strstr(line, "{\"module\": "))
            print_site(line);
}
