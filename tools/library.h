/* The copy of libitm-alt that belongs to this command: where it is, and what it says of itself. */
#ifndef TOOLS_LIBRARY_H
#define TOOLS_LIBRARY_H

#include <stddef.h>

#define LIBRARY_SONAME "libitm-alt.so.1"
#define METHOD_VARIABLE "ITM_DEFAULT_METHOD"

/* The absolute name of PREFIX/lib, or of its likeness in the build tree. */
const char *library_directory(void);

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

/* The command runs itself with these words to have the library loaded, and no more. */
#define LOAD_LIBRARY_COMMAND "--load-library-from"
int load_library(const char *directory);

#endif
