/* Every typed barrier of the ABI, behind one signature. */
#ifndef TORTURE_BARRIERS_H
#define TORTURE_BARRIERS_H

#include <stdbool.h>
#include <stddef.h>

enum {
    LOAD_FLAVOURS = 4,
    LOAD_FOR_WRITE = 3,
    STORE_FLAVOURS = 3,
    LARGEST_TYPE = 32
};

struct type {
    size_t size;
    bool is_padded; /* made of long doubles */
    void (*load)(void *to, const void *from, size_t flavour);
    void (*store)(void *to, const void *from, size_t flavour);
    void (*log)(const void *address);
};

extern const struct type *const word_type;

/* Any number names a type that this CPU has. */
const struct type *type_by_number(size_t number);

#endif
