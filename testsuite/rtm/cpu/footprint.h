/* The cache lines that a region has touched, which decide whether it survives a pause. */
#ifndef CPU_FOOTPRINT_H
#define CPU_FOOTPRINT_H

#include "raw.h"

#include <stdbool.h>

enum {
    MOST_LINES = 512
};

struct footprint {
    size_t count;
    struct line {
        char *address;
        char inside[LINE];  /* as the region left it */
        char outside[LINE]; /* as the other threads found it */
    } lines[MOST_LINES];
};

/* Notes an instruction's access. This and footprint_hide return false for lack of room. */
bool footprint_add(struct footprint *footprint, const uint8_t *instruction, char *address);

/* These need the world stopped and memory unprotected. */
bool footprint_hide(struct footprint *footprint);
bool footprint_is_intact(const struct footprint *footprint);
void footprint_reveal(const struct footprint *footprint);

#endif
