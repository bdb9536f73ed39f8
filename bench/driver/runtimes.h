/* The things that are compared: a TM runtime with one of its methods, or a baseline without TM. */
#ifndef BENCH_RUNTIMES_H
#define BENCH_RUNTIMES_H

enum {
    MAX_RUNTIMES = 64,
    NO_RUNTIME = -1,
};

enum runtime_kind {
    RUNTIME_ALT,
    RUNTIME_STOCK,
    RUNTIME_OTHER,
    RUNTIME_MUTEX,
    RUNTIME_NOSYNC,
};

struct runtime {
    enum runtime_kind kind;
    const char *name;
    const char *method;  /* for ITM_DEFAULT_METHOD; NULL leaves it unset */
    const char *library; /* the real path of what to preload, or NULL */
    const char *worker;
};

struct runtime_list {
    struct runtime items[MAX_RUNTIMES];
    int count;
};

/* Adds what one item of --runtimes names, unless it is there already. Dies if it is invalid. */
void add_runtimes(struct runtime_list *list, const char *specification);

/* Finds the workers, and libitm-alt unless its path is given. Dies if a file is missing. */
void locate_runtimes(struct runtime_list *list, const char *alt_library);

int find_runtime(const struct runtime_list *list, const char *name);
/* Also takes any spelling of a method. Without a method, finds the first that was given. */
int match_runtime(const struct runtime_list *list, const char *text);

#endif
