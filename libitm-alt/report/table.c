/* The report as a table. Each site has its name, a row of figures and lines that break them down.
 */
#include "report/formats.h"

#include "report/names.h"

#include <inttypes.h>
#include <stdio.h>
#include <string.h>
#include <sys/auxv.h>
#include <unistd.h>

#define ROW "%12s%12s%11s%11s%11s%11s%15s%16s\n"
#define DETAIL "    "

enum {
    WIDTH = 100,
    SHORTEST_NAME = 24,
    LONGEST_VARIABLE = 32
};

struct cell {
    char text[48];
};

/* Large counts are rounded down, to keep the columns apart. */
static struct cell count_cell(uint64_t count, uint64_t limit)
{
    static const char *const suffixes[] = {"", "k", "M", "G", "T", "P", "E"};
    size_t scale = 0;
    for (; count >= limit; count /= 1000)
        scale++;
    struct cell cell;
    snprintf(cell.text, sizeof cell.text, "%" PRIu64 "%s", count, suffixes[scale]);
    return cell;
}

static struct cell figure(uint64_t count)
{
    return count_cell(count, UINT64_C(10000000000));
}

/* Not %f, whose decimal point follows the program's locale. */
static struct cell duration(uint64_t nanoseconds)
{
    static const char *const units[] = {"us", "ms", "s"};
    struct cell cell = {"0"};
    uint64_t tenths = (nanoseconds + 99) / 100;
    size_t unit = 0;
    for (; tenths >= 10000 && unit + 1 < ITM_COUNT_OF(units); tenths /= 1000)
        unit++;
    if (tenths)
        snprintf(cell.text, sizeof cell.text, "%" PRIu64 ".%" PRIu64 " %s", tenths / 10,
                 tenths % 10, units[unit]);
    return cell;
}

/* `samples` is followed by the sum and the maximum. */
static struct cell set_size(const uint64_t *samples)
{
    struct cell cell = {"-"};
    if (samples[0])
        snprintf(cell.text, sizeof cell.text, "%.8s/%.8s",
                 count_cell((samples[1] + samples[0] / 2) / samples[0], 10000).text,
                 count_cell(samples[2], 10000).text);
    return cell;
}

/* Shortened to `room` bytes, and without anything that a terminal would act on. */
static void put_text(struct itm_output *out, const char *text, size_t room)
{
    bool is_cut = strlen(text) > room;
    const char *end = text + (is_cut ? room - strlen("...") : strlen(text));
    while (text < end) {
        size_t length = itm_utf8_length(text);
        const unsigned char *bytes = (const unsigned char *)text;
        if (!length || bytes[0] < ' ' || bytes[0] == 0x7f || (bytes[0] == 0xc2 && bytes[1] < 0xa0))
            itm_put(out, '?');
        else
            itm_print(out, "%.*s", (int)length, text);
        text += length ? length : 1;
    }
    if (is_cut)
        itm_print(out, "...");
}

static void put_title(struct itm_output *out, const struct itm_site *site)
{
    const char *module = basename(site->module->path);
    struct cell offset;
    snprintf(offset.text, sizeof offset.text, "+0x%" PRIxPTR, site->offset);
    size_t place = strlen(" ()") + strlen(module) + strlen(offset.text);

    const char *function = itm_name_of_site(site)->text;
    if (*function) {
        put_text(out, function, place < WIDTH - SHORTEST_NAME ? WIDTH - place : SHORTEST_NAME);
        itm_print(out, " (");
    }
    put_text(out, module, SIZE_MAX);
    itm_print(out, "%s%s\n", offset.text, *function ? ")" : "");
}

/* One of a list, which wraps. */
static void put_item(struct itm_output *out, bool is_first, const char *name, struct cell value)
{
    if (!is_first)
        itm_put(out, ',');
    if (out->column + strlen("  ,") + strlen(name) + strlen(value.text) > WIDTH)
        itm_print(out, "\n" DETAIL " ");
    itm_print(out, " %s %s", name, value.text);
}

static void put_breakdown(struct itm_output *out, const struct itm_counts *counts,
                          const struct itm_breakdown *breakdown, struct cell (*show)(uint64_t))
{
    if (!itm_counts_sum(counts, breakdown))
        return;
    itm_print(out, DETAIL "%s:", breakdown->name);
    for (unsigned i = 0, shown = 0; breakdown->parts[i]; i++)
        if (counts->of[breakdown->first + i])
            put_item(out, !shown++, breakdown->parts[i], show(counts->of[breakdown->first + i]));
    itm_put(out, '\n');
}

static void put_hot_address(struct itm_output *out, const struct itm_site *site)
{
    itm_print(out, DETAIL "hot address: ");
    /* An address would tell whoever started a setuid program where its memory is. */
    if (getauxval(AT_SECURE))
        itm_print(out, "hidden");
    else
        itm_print(out, "0x%" PRIxPTR, site->hot_address);
    const struct itm_name *name = itm_name_of_hot_address(site);
    if (*name->text) {
        itm_print(out, " (");
        put_text(out, name->text, LONGEST_VARIABLE);
        if (name->distance)
            itm_print(out, "+%" PRIu64, name->distance);
        itm_put(out, ')');
    }
    itm_print(out, ", conflicts %s\n", figure(site->hot_conflicts).text);
}

static void put_site(struct itm_output *out, const struct itm_site *site)
{
    static const struct itm_breakdown cancels = {"cancels", ITM_COUNT_CANCELS, {"outer", "nested"}},
                                      time = {"time lost",
                                              ITM_COUNT_TIME_WASTED,
                                              {"wasted", "waiting"}},
                                      hardware = {"hardware",
                                                  ITM_COUNT_HARDWARE_COMMITS,
                                                  {"commits", "fallbacks"}};
    const struct itm_counts *counts = &site->counts;
    put_title(out, site);
    itm_print(
        out, ROW, duration(itm_time_lost(counts)).text, figure(counts->of[ITM_COUNT_COMMITS]).text,
        figure(itm_counts_sum(counts, &itm_restarts)).text,
        figure(itm_counts_sum(counts, &cancels)).text, figure(counts->of[ITM_COUNT_RETRIES]).text,
        figure(itm_counts_sum(counts, &itm_serial_runs)).text,
        set_size(&counts->of[ITM_COUNT_READ_SAMPLES]).text,
        set_size(&counts->of[ITM_COUNT_WRITE_SAMPLES]).text);
    put_breakdown(out, counts, &time, duration);
    put_breakdown(out, counts, &itm_restarts, figure);
    if (counts->of[ITM_COUNT_NESTED_CANCELS])
        put_breakdown(out, counts, &cancels, figure);
    put_breakdown(out, counts, &itm_serial_runs, figure);
    put_breakdown(out, counts, &hardware, figure);
    put_breakdown(out, counts, &itm_hardware_aborts, figure);
    if (site->hot_conflicts)
        put_hot_address(out, site);
}

void itm_write_table(struct itm_output *out, const struct itm_report *report)
{
    itm_print(out, "libitm-alt: profile of ");
    put_text(out, basename(itm_program_module()->path), WIDTH / 3);
    itm_print(out, " (process %d), method %s\ntime in each method:", getpid(), report->method);
    for (int i = 0; i < ITM_TIMED_METHODS && report->times[i].name; i++)
        put_item(out, i == 0, report->times[i].name, duration(report->times[i].nanoseconds));
    itm_print(out, "\n\n" ROW, "time lost", "commits", "restarts", "cancels", "retries", "serial",
              "reads avg/max", "writes avg/max");
    for (size_t i = 0; i < report->sites.count; i++)
        put_site(out, report->sites.ranked[i]);
}
