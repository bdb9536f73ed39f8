/* Memory as a transaction sees it: through a barrier of any flavour, directly where compiled code
 * would go directly, or through the replay's journal. */
#ifndef TORTURE_ACCESS_H
#define TORTURE_ACCESS_H

#include "barriers.h"
#include "journal.h"

/* `value` and `bytes` are private. Padding is read and written as zero. */
void load_value(const struct scope *scope, const struct type *type, uint8_t *value,
                const void *from);
void store_value(const struct scope *scope, const struct type *type, void *to,
                 const uint8_t *value);
uint64_t load_word(const struct scope *scope, const uint64_t *from);
void store_word(const struct scope *scope, uint64_t *to, uint64_t value);
void add_to_word(const struct scope *scope, uint64_t *word, uint64_t delta);
void load_bytes(const struct scope *scope, void *bytes, const void *from, size_t size);
void store_bytes(const struct scope *scope, void *to, const void *bytes, size_t size);
void move_bytes(const struct scope *scope, void *to, const void *from, size_t size);
void fill_bytes(const struct scope *scope, void *to, uint8_t byte, size_t size);

/* Before a direct write to private memory. */
void log_value(const struct scope *scope, const struct type *type, void *address);

void *allocate(const struct scope *scope, size_t size, bool zeroed);
void release(const struct scope *scope, void *block);

#endif
