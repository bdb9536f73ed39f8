#include "pages.h"

#include "raw.h"

#include <fcntl.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>

enum {
    MOST_RANGES = 1024,
    MOST_WRITTEN_PAGES = 32,
    READ_WRITE = PROT_READ | PROT_WRITE
};

struct range {
    uintptr_t start, end;
    int protection;
};

static struct range ranges[MOST_RANGES];
static size_t range_count;

static struct saved_page {
    char *address;
    char bytes[PAGE];
} saved[MOST_WRITTEN_PAGES];
static size_t saved_count;

static char *page_of(const void *address)
{
    return (char *)((uintptr_t)address & -(uintptr_t)PAGE);
}

static struct range whole_pages(const char *start, const char *end)
{
    return (struct range){(uintptr_t)page_of(start), (uintptr_t)page_of(end + PAGE - 1), 0};
}

/* Adds what is left of the range around the two holes, which are in ascending order. */
static void add_range(struct range range, const struct range holes[2])
{
    for (int i = 0; i <= 2; i++) {
        struct range part = range;
        if (i > 0 && holes[i - 1].end > part.start)
            part.start = holes[i - 1].end;
        if (i < 2 && holes[i].start < part.end)
            part.end = holes[i].start;
        if (part.start < part.end && range_count < MOST_RANGES)
            ranges[range_count++] = part;
    }
}

static void add_mapping(char *line, const struct range holes[2])
{
    struct range range = {.protection = READ_WRITE};
    range.start = strtoul(line, &line, 16);
    range.end = strtoul(line + 1, &line, 16);
    if (strncmp(line, " rw", 3) != 0)
        return;
    if (line[3] == 'x')
        range.protection |= PROT_EXEC;
    /* What the main stack gains while it is protected has to be unprotected too. */
    if (strstr(line, "[stack]"))
        range.protection |= PROT_GROWSDOWN;
    add_range(range, holes);
}

static char *read_mappings(void)
{
    static char text[64 * PAGE];
    long file = raw_syscall(SYS_open, (long)"/proc/self/maps", O_RDONLY | O_CLOEXEC, 0, 0);
    long used = 0, room = sizeof text - 1, got;
    while ((got = raw_syscall(SYS_read, file, (long)&text[used], room - used, 0)) > 0)
        used += got;
    raw_syscall(SYS_close, file, 0, 0, 0);
    text[used] = '\0';
    return got == 0 && used < room ? text : NULL;
}

bool pages_survey(const void *spared, size_t size)
{
    struct range own = whole_pages(__ehdr_start, _end);
    struct range other = whole_pages(spared, (const char *)spared + size);
    bool own_is_first = own.start < other.start;
    const struct range holes[2] = {own_is_first ? own : other, own_is_first ? other : own};

    range_count = saved_count = 0;
    char *text = read_mappings();
    while (text && *text)
        add_mapping(strsep(&text, "\n"), holes);
    return range_count > 0 && range_count < MOST_RANGES;
}

bool pages_cover(const void *address)
{
    for (size_t i = 0; i < range_count; i++)
        if ((uintptr_t)address >= ranges[i].start && (uintptr_t)address < ranges[i].end)
            return true;
    return false;
}

static void set_protection(uintptr_t start, size_t size, int protection)
{
    REQUIRE(raw_syscall(SYS_mprotect, (long)start, (long)size, protection, 0) == 0);
}

void pages_protect(void)
{
    for (size_t i = 0; i < range_count; i++)
        set_protection(ranges[i].start, ranges[i].end - ranges[i].start, PROT_NONE);
}

void pages_unprotect(void)
{
    for (size_t i = 0; i < range_count; i++)
        set_protection(ranges[i].start, ranges[i].end - ranges[i].start, ranges[i].protection);
}

bool pages_save(const void *address)
{
    for (size_t i = 0; i < saved_count; i++)
        if (saved[i].address == page_of(address))
            return true;
    if (saved_count == MOST_WRITTEN_PAGES)
        return false;
    struct saved_page *page = &saved[saved_count++];
    page->address = page_of(address);
    raw_copy(page->bytes, page->address, PAGE);
    return true;
}

bool pages_open(const void *address, bool for_writing)
{
    set_protection((uintptr_t)page_of(address), PAGE, for_writing ? READ_WRITE : PROT_READ);
    return !for_writing || pages_save(address);
}

void pages_close(const void *address)
{
    set_protection((uintptr_t)page_of(address), PAGE, PROT_NONE);
}

void pages_roll_back(void)
{
    for (size_t i = 0; i < saved_count; i++)
        raw_copy(saved[i].address, saved[i].bytes, PAGE);
    saved_count = 0;
}

bool pages_visit_changed_lines(bool (*visit)(void *context, char *line), void *context)
{
    for (const struct saved_page *page = saved; page < saved + saved_count; page++)
        for (size_t at = 0; at < PAGE; at += LINE)
            if (memcmp(page->address + at, page->bytes + at, LINE) != 0 &&
                !visit(context, page->address + at))
                return false;
    return true;
}

bool pages_were_written(void)
{
    return saved_count > 0;
}
