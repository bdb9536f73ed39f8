/* Gives the descriptor's logs their homes, and sends them back there. */
#include "transaction/part.h"

#include "transaction/entries.h"

void itm_add_log(struct itm_tx *tx, struct itm_log *log, size_t entry_size, size_t entries)
{
    const struct itm_log *last = tx->log_count ? tx->logs[tx->log_count - 1] : NULL;
    char *home = last ? last->home + last->home_size : (char *)tx + ITM_LOG_HOMES;
    itm_log_init(log, home, entries * entry_size, entry_size);
    tx->logs[tx->log_count++] = log;
}

void itm_transaction_init(struct itm_tx *tx)
{
    itm_add_log(tx, &tx->levels, sizeof(struct itm_level), 8);
    itm_add_log(tx, &tx->actions, sizeof(struct itm_action), 48);
    itm_add_log(tx, &tx->undo, sizeof(struct itm_undo_entry), 384);
    itm_add_log(tx, &tx->undo_bytes, 1, 4096);
}

bool itm_grow_log(struct itm_tx *tx, struct itm_log *log, size_t bytes)
{
    tx->chores |= ITM_CHORE_SHRINK_LOGS;
    bool before = itm_begin_rearranging(tx);
    bool has_grown = itm_log_grow(log, bytes);
    itm_end_rearranging(tx, before);
    return has_grown;
}

void itm_shrink_logs(struct itm_tx *tx)
{
    for (size_t i = 0; i < tx->log_count; i++)
        itm_log_go_home(tx->logs[i]);
    tx->chores &= (uint8_t)~ITM_CHORE_SHRINK_LOGS;
}
