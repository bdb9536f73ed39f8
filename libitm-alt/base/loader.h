/* What the dynamic loader has loaded, found without its locks. Their holder may be running a
 * constructor or a callback that waits for our transaction, or may have been lost in a fork.
 * Before glibc 2.35 there is no way round the lock of dl_iterate_phdr. */
#ifndef ITM_BASE_LOADER_H
#define ITM_BASE_LOADER_H

#include <link.h>
#include <stdbool.h>

/* Fills in the address, the name and the program headers. False if no module has the address. */
bool itm_find_module(const void *address, struct dl_phdr_info *module);

bool itm_module_has(const struct dl_phdr_info *module, const void *address);

/* The module's own exported definition, or NULL. */
void *itm_function_in(const struct dl_phdr_info *module, const char *name);

/* For a function that the module defines: the one that its data has been bound to, which may be
 * another module's. NULL if it defines none. */
void *itm_function_bound_in(const struct dl_phdr_info *module, const char *name);

/* The definition in some module whose path contains `path_part`, or NULL. */
void *itm_find_loaded_function(const char *name, const char *path_part);

#endif
