/* The report as JSON, with each site on a line of its own. docs/profiler.md has the format. */
#include "report/formats.h"

#include "report/names.h"

#include <inttypes.h>
#include <unistd.h>

enum {
    FORMAT_VERSION = 1
};

/* Returns whether the text was valid UTF-8. */
static bool put_string(struct itm_output *out, const char *text)
{
    bool is_valid = true;
    itm_put(out, '"');
    while (*text) {
        size_t length = itm_utf8_length(text);
        if (!length)
            itm_print(out, "\\ufffd");
        else if (*text == '"' || *text == '\\')
            itm_print(out, "\\%c", *text);
        else if ((unsigned char)*text < ' ')
            itm_print(out, "\\u%04x", (unsigned)*text);
        else
            itm_print(out, "%.*s", (int)length, text);
        is_valid &= length > 0;
        text += length ? length : 1;
    }
    itm_put(out, '"');
    return is_valid;
}

/* JSON cannot hold other bytes than UTF-8, so such a path is given in hexadecimal too. */
static void put_path(struct itm_output *out, const char *key, const char *path)
{
    itm_print(out, "\"%s\": ", key);
    if (put_string(out, path))
        return;
    itm_print(out, ", \"%s_hex\": \"", key);
    for (; *path; path++)
        itm_print(out, "%02x", (unsigned char)*path);
    itm_put(out, '"');
}

static void put_name(struct itm_output *out, const char *key, const struct itm_name *name)
{
    itm_print(out, ", \"%s\": ", key);
    if (*name->text)
        put_string(out, name->text);
    else
        itm_print(out, "null");
}

static void put_number(struct itm_output *out, const char *key, uint64_t number)
{
    itm_print(out, ", \"%s\": %" PRIu64, key, number);
}

static void put_breakdown(struct itm_output *out, const struct itm_counts *counts,
                          const struct itm_breakdown *breakdown)
{
    itm_print(out, ", \"%s\": {", breakdown->name);
    for (unsigned i = 0; breakdown->parts[i]; i++)
        itm_print(out, "%s\"%s\": %" PRIu64, i ? ", " : "", breakdown->parts[i],
                  counts->of[breakdown->first + i]);
    itm_put(out, '}');
}

static void put_counts(struct itm_output *out, const struct itm_counts *counts)
{
    static const struct itm_breakdown objects[] = {
        {"reads", ITM_COUNT_READ_SAMPLES, {"samples", "sum", "max"}},
        {"writes", ITM_COUNT_WRITE_SAMPLES, {"samples", "sum", "max"}},
        {"time_lost_ns", ITM_COUNT_TIME_WASTED, {"wasted", "waiting"}},
    };
    put_number(out, "commits", counts->of[ITM_COUNT_COMMITS]);
    put_number(out, "cancels", counts->of[ITM_COUNT_CANCELS]);
    put_number(out, "nested_cancels", counts->of[ITM_COUNT_NESTED_CANCELS]);
    put_number(out, "retries", counts->of[ITM_COUNT_RETRIES]);
    put_breakdown(out, counts, &itm_restarts);
    put_breakdown(out, counts, &itm_serial_runs);
    put_number(out, "hardware_commits", counts->of[ITM_COUNT_HARDWARE_COMMITS]);
    put_number(out, "hardware_fallbacks", counts->of[ITM_COUNT_HARDWARE_FALLBACKS]);
    put_breakdown(out, counts, &itm_hardware_aborts);
    for (size_t i = 0; i < ITM_COUNT_OF(objects); i++)
        put_breakdown(out, counts, &objects[i]);
}

static void put_hot_address(struct itm_output *out, const struct itm_site *site)
{
    if (!site->hot_conflicts) {
        itm_print(out, ", \"hot\": null");
        return;
    }
    const struct itm_name *name = itm_name_of_hot_address(site);
    itm_print(out, ", \"hot\": {\"address\": \"0x%" PRIxPTR "\"", site->hot_address);
    put_name(out, "symbol", name);
    put_number(out, "symbol_offset", *name->text ? name->distance : 0);
    put_number(out, "conflicts", site->hot_conflicts);
    itm_put(out, '}');
}

static void put_site(struct itm_output *out, const struct itm_site *site)
{
    itm_print(out, "    {");
    put_path(out, "module", site->module->path);
    itm_print(out, ", \"offset\": \"0x%" PRIxPTR "\"", site->offset);
    put_name(out, "function", itm_name_of_site(site));
    put_counts(out, &site->counts);
    put_hot_address(out, site);
    itm_put(out, '}');
}

void itm_write_json(struct itm_output *out, const struct itm_report *report)
{
    itm_print(out, "{\n  \"format\": \"libitm-alt profile\",\n  \"version\": %d,\n  ",
              FORMAT_VERSION);
    put_path(out, "program", itm_program_module()->path);
    itm_print(out, ",\n  \"pid\": %d,\n  \"method\": \"%s\",\n  \"method_time_ns\": {", getpid(),
              report->method);
    for (int i = 0; i < ITM_TIMED_METHODS && report->times[i].name; i++)
        itm_print(out, "%s\"%s\": %" PRIu64, i ? ", " : "", report->times[i].name,
                  report->times[i].nanoseconds);

    itm_print(out, "},\n  \"sites\": [");
    for (size_t i = 0; i < report->sites.count; i++) {
        itm_print(out, "%s\n", i ? "," : "");
        put_site(out, report->sites.ranked[i]);
    }
    itm_print(out, "\n  ]\n}\n");
}
