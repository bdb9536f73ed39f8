#include "core/descriptor.h"

#include "core/entries.h"

ITM_ASSERT_OFFSET(struct itm_tx, state, ITM_ENTRY_STATE);
ITM_ASSERT_OFFSET(struct itm_tx, started, ITM_ENTRY_STARTED);
ITM_ASSERT_OFFSET(struct itm_tx, until_tick, ITM_ENTRY_UNTIL_TICK);
ITM_ASSERT_OFFSET(struct itm_tx, levels.next, ITM_ENTRY_CHECKPOINT);
ITM_ASSERT_OFFSET(struct itm_tx, profile.buckets, ITM_ENTRY_SITE_BUCKETS);
ITM_ASSERT_OFFSET(struct itm_tx, profile.until_tick, ITM_ENTRY_PROFILED_UNTIL_TICK);
ITM_ASSERT_OFFSET(struct itm_tx, profile.current.record, ITM_ENTRY_RECORD);

/* Each log and the number of entries in its home. */
#define HOME(log, type, count)                                             \
    {                                                                      \
        offsetof(struct itm_tx, log), sizeof(type), (count) * sizeof(type) \
    }

static const struct home {
    size_t log_offset;
    size_t entry_size;
    size_t size;
} homes[] = {
    HOME(levels, struct itm_level, 8),
    HOME(locks, itm_lock_index, 384),
    HOME(actions, struct itm_action, 48),
    HOME(reads, itm_lock_index, 2048),
    HOME(undo, struct itm_undo_entry, 384),
    HOME(undo_bytes, char, 4096),
    HOME(redo.entries, struct itm_redo_entry, 64),
    HOME(redo.buckets, uint32_t, 128),
    HOME(redo.history, struct itm_redo_version, 16),
};

/* All that an idle thread keeps. A unit test checks that the homes fit. */
const size_t itm_descriptor_size = 40 << 10;

static struct itm_log *log_of(struct itm_tx *tx, const struct home *home)
{
    return (struct itm_log *)((char *)tx + home->log_offset);
}

void itm_descriptor_init(struct itm_tx *tx)
{
    char *storage = (char *)(tx + 1);
    for (const struct home *home = homes; home < homes + ITM_COUNT_OF(homes); home++) {
        itm_log_init(log_of(tx, home), storage, home->size, home->entry_size);
        storage += home->size;
    }
    tx->random = (uintptr_t)tx * UINT64_C(0x9e3779b97f4a7c15) | 1;
}

bool itm_grow_log(struct itm_tx *tx, struct itm_log *log, size_t bytes)
{
    tx->chores |= ITM_CHORE_SHRINK_LOGS;
    return itm_log_grow(log, bytes);
}

void itm_shrink_logs(struct itm_tx *tx)
{
    for (const struct home *home = homes; home < homes + ITM_COUNT_OF(homes); home++)
        itm_log_go_home(log_of(tx, home));
    tx->chores &= (uint8_t)~ITM_CHORE_SHRINK_LOGS;
}
