/* Moves a log between its home and larger buffers. */
#include "base/log.h"

#include "base/pages.h"

#include <string.h>

static void place(struct itm_log *log, char *storage, size_t size, size_t used)
{
    log->base = storage;
    log->next = storage + used;
    log->end = storage + size - size % log->entry_size;
}

void itm_log_init(struct itm_log *log, void *home, size_t home_size, size_t entry_size)
{
    *log = (struct itm_log){
        .home = home, .home_size = (uint32_t)home_size, .entry_size = (uint32_t)entry_size};
    place(log, home, home_size, 0);
}

static bool move_to_buffer(struct itm_log *log, size_t needed)
{
    size_t used = itm_log_used(log);
    size_t size = itm_buffer_size(needed);
    char *buffer;
    if (log->buffer_size) {
        buffer = itm_buffer_enlarge(log->base, log->buffer_size, used, size);
    } else {
        buffer = itm_buffer_take(size);
        if (buffer)
            memcpy(buffer, log->base, used);
    }
    if (!buffer)
        return false;
    log->buffer_size = size;
    place(log, buffer, size, used);
    return true;
}

bool itm_log_grow(struct itm_log *log, size_t bytes)
{
    size_t capacity = (size_t)(log->end - log->base);
    size_t needed = capacity + bytes + log->entry_size;
    /* Only touched pages count, so ask for plenty, but settle for less under a limit. */
    return move_to_buffer(log, needed > 4 * capacity ? needed : 4 * capacity) ||
           move_to_buffer(log, needed + capacity / 4);
}

void itm_log_go_home(struct itm_log *log)
{
    if (!log->buffer_size) {
        log->next = log->base;
        return;
    }
    itm_buffer_give_back(log->base, log->buffer_size);
    log->buffer_size = 0;
    place(log, log->home, log->home_size, 0);
}
