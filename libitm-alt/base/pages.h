/* Memory for the runtime itself. It comes from the kernel, because the program's malloc may use
 * transactions, and because what is unmapped is really given back. Nothing here changes errno. */
#ifndef ITM_BASE_PAGES_H
#define ITM_BASE_PAGES_H

#include <stddef.h>

/* Zeroed memory, or NULL. */
void *itm_pages_map(size_t size);

/* The same for a large table of which little will be touched. NULL, too, if the process has to pay
 * for what it maps: under a limit on its address space, or with its memory locked. */
void *itm_pages_map_sparse(size_t size);

/* Lets the kernel take back the whole pages within a range whose contents no longer matter. */
void itm_pages_discard(void *start, size_t size);

/* Buffers have undefined contents. A few spare ones are kept for each CPU, so that a run of large
 * transactions does not fault the same pages in again each time. This gives the size to ask for. */
size_t itm_buffer_size(size_t needed);
void *itm_buffer_take(size_t size);
void itm_buffer_give_back(void *buffer, size_t size);

/* Keeps the first `used` bytes. On failure it returns NULL and leaves the buffer alone. */
void *itm_buffer_enlarge(void *buffer, size_t size, size_t used, size_t new_size);

#endif
