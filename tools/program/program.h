/* What can be known of a program without running it. */
#ifndef TOOLS_PROGRAM_H
#define TOOLS_PROGRAM_H

#include "elf_file.h"

struct program {
    const char *path;
    struct file_facts file;
    const char *privilege;  /* "setuid" or the like, or NULL */
    bool privilege_applies; /* to this user, so that the loader ignores the environment */

    /* The rest comes from find_runtime. */
    const char *transactions_in; /* the first file that has any, or NULL */
    enum runtime runtime;
    const char *runtime_path; /* NULL if the runtime is inside the program */
    const char *missing_library;
    const char *damaged_library; /* its name, and what is wrong */
    bool libraries_unknown;
};

/* Searches PATH as a shell does, and exits if there is no such file. */
struct program find_program(const char *name);
void require_executable(const struct program *program);

/* Follows the program's libraries as the loader would in our environment. */
void find_runtime(struct program *program);

/* Why preloading has no effect on the program, as the end of "it ...", or NULL. */
const char *preload_obstacle(const struct program *program);

#endif
