#include "sim/machine/traffic.h"

#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#include "common/system.h"
#include "sim/machine/memory.h"

enum {
    TEXT_SIZE = 512
};

struct count {
    uintptr_t address;
    uintptr_t last_writer;
    long transfers;
    int lines;
    picoseconds stalled;
};

/* Both arrays are reserved for every address, and touched only where there is traffic. */
struct ledger {
    size_t grain;
    uint32_t *positions; /* in counts, from 1 */
    struct count *counts;
    uint32_t used;
};

static struct ledger by_line, by_code;
static long transfers;

static struct ledger open_ledger(size_t end, size_t grain)
{
    return (struct ledger){.grain = grain,
                           .positions = reserve(NULL, end / grain * sizeof(uint32_t)),
                           .counts = reserve(NULL, end / grain * sizeof(struct count))};
}

void init_traffic(void)
{
    extern char etext[];
    by_line = open_ledger(GUEST_END, LINE_SIZE);
    by_code = open_ledger((size_t)etext, 1);
}

static struct count *add(struct ledger *ledger, struct count part)
{
    uint32_t *position = &ledger->positions[part.address / ledger->grain];
    if (!*position)
        *position = ++ledger->used;
    struct count *count = &ledger->counts[*position - 1];
    count->address = part.address;
    count->last_writer = part.last_writer ? part.last_writer : count->last_writer;
    count->transfers += part.transfers;
    count->stalled += part.stalled;
    return count;
}

void record_transfer(uintptr_t address, uintptr_t code, bool writes, picoseconds stall)
{
    transfers++;
    add(&by_code, (struct count){.address = code, .transfers = 1, .stalled = stall});
    add(&by_line, (struct count){.address = address,
                                 .last_writer = writes ? code : 0,
                                 .transfers = 1,
                                 .stalled = stall});
}

long total_transfers(void)
{
    return transfers;
}

static FILE *run_tool(const char *tool, const char *arguments)
{
    char command[2 * TEXT_SIZE];
    snprintf(command, sizeof command, "%s /proc/%d/exe %s", tool, getpid(), arguments);
    FILE *output = popen(command, "r");
    if (!output)
        die("cannot run '%s'", command);
    return output;
}

static void close_tool(FILE *output)
{
    if (pclose(output) != 0)
        die("naming the lines needs nm and addr2line");
}

/* The instruction's own place in the source, and the function that it was inlined into. */
static void put_code(FILE *file, uintptr_t code)
{
    char text[TEXT_SIZE];
    char outermost[TEXT_SIZE] = "";
    snprintf(text, sizeof text, "%#lx", code - 1);
    FILE *output = run_tool("addr2line -fsi -e", text);
    for (int i = 0; fgets(text, sizeof text, output); i++) {
        text[strcspn(text, " \n")] = '\0';
        if (i < 2)
            fprintf(file, i == 0 ? "%s" : " (%s)", text);
        else if (i % 2 == 0)
            snprintf(outermost, sizeof outermost, "%s", text);
    }
    close_tool(output);
    if (*outermost)
        fprintf(file, " in %s", outermost);
}

/* More than one shows false sharing. */
static void put_symbols(FILE *file, uintptr_t line)
{
    FILE *output = run_tool("nm -nS", "");
    const char *separator = "";
    for (char text[TEXT_SIZE], *rest; fgets(text, sizeof text, output);) {
        uintptr_t start = strtoul(text, &rest, 16);
        size_t size = strtoul(rest, &rest, 16);
        if (start >= line + LINE_SIZE || start + size <= line || strlen(rest) < sizeof " b x")
            continue;
        rest += strlen(" b ");
        fprintf(file, "%s%.*s", separator, (int)strcspn(rest, "\n"), rest);
        if (start < line)
            fprintf(file, "+%#lx", line - start);
        separator = ", ";
    }
    close_tool(output);
}

static void put_line(FILE *file, const struct count *count)
{
    const struct region *region = region_at(count->address);
    if (!region)
        put_symbols(file, count->address);
    else
        fprintf(file, "%s+%#lx of %zu KiB", region->kind, count->address - region->start,
                region->size >> 10);
    if (count->lines > 1)
        fprintf(file, ", in %d such", count->lines);
    if (count->last_writer) {
        fputs("; written by ", file);
        put_code(file, count->last_writer);
    }
}

/* Every thread has its own descriptor and stack, and the same line of each makes one row. */
static struct ledger merge_like_regions(void)
{
    struct ledger merged = open_ledger(GUEST_END, LINE_SIZE);
    for (uint32_t i = 0; i < by_line.used; i++) {
        struct count count = by_line.counts[i];
        const struct region *region = region_at(count.address);
        if (region)
            count.address -= region->start - region->first_like_it->start;
        add(&merged, count)->lines++;
    }
    return merged;
}

static int busier_first(const void *left, const void *right)
{
    const struct count *a = left;
    const struct count *b = right;
    if (a->transfers != b->transfers)
        return a->transfers > b->transfers ? -1 : 1;
    return (a->address > b->address) - (a->address < b->address);
}

void describe_traffic(FILE *file, int rows, long transactions, picoseconds time)
{
    by_line = merge_like_regions();
    struct ledger *const ledgers[] = {&by_line, &by_code};
    for (int i = 0; i < COUNT_OF(ledgers); i++) {
        struct ledger *ledger = ledgers[i];
        qsort(ledger->counts, ledger->used, sizeof *ledger->counts, busier_first);
        fprintf(file, "  %8s %7s  %s\n", "moves/tx", "stalled",
                ledger == &by_line ? "line" : "code");
        for (uint32_t row = 0; row < ledger->used && row < (uint32_t)rows; row++) {
            const struct count *count = &ledger->counts[row];
            fprintf(file, "  %8.4f %6.1f%%  ", (double)count->transfers / (double)transactions,
                    100.0 * (double)count->stalled / (double)time);
            if (ledger == &by_line)
                put_line(file, count);
            else
                put_code(file, count->address);
            fputc('\n', file);
        }
    }
}
