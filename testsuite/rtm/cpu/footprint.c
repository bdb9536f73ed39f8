#include "footprint.h"

#include "pages.h"

#include <string.h>

static bool add_line(void *context, char *address)
{
    struct footprint *footprint = context;
    for (size_t i = 0; i < footprint->count; i++)
        if (footprint->lines[i].address == address)
            return true;
    if (footprint->count == MOST_LINES)
        return false;
    footprint->lines[footprint->count++].address = address;
    return true;
}

static bool is_prefix(uint8_t byte)
{
    bool is_rex = (byte & 0xf0) == 0x40, is_segment_or_size = (byte & 0xfc) == 0x64;
    return is_rex || is_segment_or_size || byte == 0xf0 || byte == 0xf2 || byte == 0xf3;
}

/* A fault gives only the first byte's address, so this is an upper bound on the access's size. */
static size_t widest_access(const uint8_t *instruction)
{
    while (is_prefix(*instruction))
        instruction++;
    switch (*instruction) {
    case 0xa4 ... 0xa7: /* movs and cmps: the second operand may be anywhere in the open page */
        return PAGE;
    case 0x62: /* EVEX */
        return 64;
    case 0xc4 ... 0xc5: /* VEX */
        return 32;
    case 0x0f:          /* SSE, among others */
    case 0xd8 ... 0xdf: /* x87 */
        return 16;
    default:
        return 8;
    }
}

bool footprint_add(struct footprint *footprint, const uint8_t *instruction, char *address)
{
    size_t size = widest_access(instruction);
    char *page = address - (uintptr_t)address % PAGE;
    char *start = size == PAGE ? page : address;
    /* What reaches into the next page faults there. */
    for (char *line = start - (uintptr_t)start % LINE; line < start + size && line < page + PAGE;
         line += LINE)
        if (!add_line(footprint, line))
            return false;
    return true;
}

bool footprint_hide(struct footprint *footprint)
{
    bool fits = pages_visit_changed_lines(add_line, footprint);
    struct line *end = footprint->lines + footprint->count;
    for (struct line *line = footprint->lines; line < end; line++)
        memcpy(line->inside, line->address, LINE);
    pages_roll_back();
    for (struct line *line = footprint->lines; line < end; line++)
        memcpy(line->outside, line->address, LINE);
    return fits;
}

bool footprint_is_intact(const struct footprint *footprint)
{
    for (size_t i = 0; i < footprint->count; i++) {
        const struct line *line = &footprint->lines[i];
        if (!pages_cover(line->address) || memcmp(line->address, line->outside, LINE) != 0)
            return false;
    }
    return true;
}

void footprint_reveal(const struct footprint *footprint)
{
    for (size_t i = 0; i < footprint->count; i++) {
        const struct line *line = &footprint->lines[i];
        if (memcmp(line->inside, line->outside, LINE) != 0) {
            REQUIRE(pages_save(line->address));
            memcpy(line->address, line->inside, LINE);
        }
    }
}
