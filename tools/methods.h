/* The methods, as the library describes them. */
#ifndef TOOLS_METHODS_H
#define TOOLS_METHODS_H

#include <stddef.h>

#define METHOD_VARIABLE "ITM_DEFAULT_METHOD"

struct method {
    const char *name;
    const char *aliases;  /* separated by commas; NULL if there are none */
    const char *obstacle; /* why another method runs in its place here, or NULL */
};

struct method_list {
    struct method *items;
    size_t count;
};

/* The default comes first. */
struct method_list library_methods(void);

/* Exits with a list of the valid names unless the library accepts this one. */
void require_method(const char *name);

#endif
