/* The map from functions to their transactional clones, for calls through pointers.
 *
 * Look-ups take no lock: they check a sequence number that is odd during a change, and a table that
 * has been outgrown stays mapped. Changes never wait for a transaction, because they come under the
 * dynamic loader's lock. */
#ifndef ITM_BASE_CLONE_TABLE_H
#define ITM_BASE_CLONE_TABLE_H

#include <stdbool.h>
#include <stddef.h>

struct itm_clone_pair {
    void *original;
    void *clone;
};

/* NULL if the function has no clone. */
void *itm_find_clone(const void *function);

/* False if memory has run out. Of two clones for one function, the earlier is used. */
bool itm_add_clones(const struct itm_clone_pair *pairs, size_t count);
void itm_remove_clones(const struct itm_clone_pair *pairs);

/* exit removes the tables too, but unloads nothing, and other threads run on. */
void *itm_find_removed_clone(const void *function);

void itm_clone_table_reset_in_child(void);

#endif
