/* Finds functions in loaded modules without dlsym. That would wait for the loader's main lock,
 * whose holder may be running a constructor that waits for our transaction. */
#ifndef ITM_ABI_LOADED_SYMBOLS_H
#define ITM_ABI_LOADED_SYMBOLS_H

/* The first definition in a module whose path contains `path_part`, or NULL. */
void *itm_find_loaded_function(const char *name, const char *path_part);

#endif
