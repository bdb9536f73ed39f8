/* Finds the files that belong to this itm-bench, in the build tree or an installed one. */
#ifndef BENCH_PATHS_H
#define BENCH_PATHS_H

/* Both die if the worker is missing. */
const char *worker_path(const char *variant);
const char *simulated_worker_path(const char *variant);
const char *alt_library_path(void);

#endif
