/* A growing array. It starts in a small home inside the descriptor and returns there afterwards. */
#ifndef ITM_BASE_LOG_H
#define ITM_BASE_LOG_H

#include "base/compiler.h"

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct itm_log {
    char *next;
    char *end; /* a whole number of entries after base */
    char *base;
    char *home;
    size_t buffer_size; /* 0 while at home */
    uint32_t home_size;
    uint32_t entry_size;
};

/* From this size on, a full log drops its repeated entries before it grows. */
#ifndef ITM_LOG_COMPACTION_SIZE
#define ITM_LOG_COMPACTION_SIZE ((size_t)200 << 10)
#endif

void itm_log_init(struct itm_log *log, void *home, size_t home_size, size_t entry_size);

/* Makes room for `bytes` more, and to spare. Entries may move. False if memory has run out. */
bool itm_log_grow(struct itm_log *log, size_t bytes);

/* Empties the log and gives back its buffer. */
void itm_log_go_home(struct itm_log *log);

ITM_INLINE size_t itm_log_used(const struct itm_log *log)
{
    return (size_t)(log->next - log->base);
}

ITM_INLINE size_t itm_log_room(const struct itm_log *log)
{
    return (size_t)(log->end - log->next);
}

ITM_INLINE bool itm_log_is_empty(const struct itm_log *log)
{
    return log->next == log->base;
}

ITM_INLINE bool itm_log_is_full(const struct itm_log *log)
{
    return log->next == log->end;
}

/* The caller has made sure of the room. */
ITM_INLINE void *itm_log_push(struct itm_log *log, size_t bytes)
{
    char *entry = log->next;
    log->next = entry + bytes;
    return entry;
}

/* Moves the end, as a step of its own to the eyes of a forked child. */
ITM_INLINE void itm_log_set_end(struct itm_log *log, void *end)
{
    itm_order_for_fork();
    log->next = end;
    itm_order_for_fork();
}

ITM_INLINE void itm_log_truncate(struct itm_log *log, size_t used)
{
    log->next = log->base + used;
}

ITM_INLINE void *itm_log_at(const struct itm_log *log, size_t offset)
{
    return log->base + offset;
}

ITM_INLINE void *itm_log_end(const struct itm_log *log)
{
    return log->next;
}

#define ITM_FOR_EACH_ENTRY(entry, log) \
    for ((entry) = itm_log_at(log, 0); (entry) != itm_log_end(log); (entry)++)

#endif
