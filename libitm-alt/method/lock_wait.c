/* Waits for a versioned lock, for adds and peeks. */
#include "method/lock_wait.h"

#include "base/wait.h"
#include "gate/phase.h"
#include "method/lock_table.h"
#include "transaction/peek.h"

/* After losing the race this often, a restart is the way to a serial run, and so to progress. */
enum {
    MOST_LOST_RACES = 1000
};

static bool holds_lock_above(const struct itm_tx *tx, itm_lock_index wanted)
{
    const itm_lock_index *lock;
    ITM_FOR_EACH_ENTRY (lock, &itm_sets(tx)->locks)
        if (*lock > wanted)
            return true;
    return false;
}

static bool owner_is_waiting(uint64_t word)
{
    const struct itm_tx *owner = (const struct itm_tx *)(uintptr_t)~word;
    return atomic_load_explicit(&itm_sets(owner)->waits_for_lock, memory_order_relaxed);
}

static bool is_foreign(const struct itm_tx *tx, uint64_t word)
{
    return word & ITM_LOCKED && word != itm_owned_by(tx);
}

/* Returns the lock word once no other transaction owns it. */
static uint64_t await_unlocked(struct itm_tx *tx, itm_lock_index lock)
{
    uint64_t word = itm_lock_word(lock);
    if (!is_foreign(tx, word))
        return word;
    bool is_out_of_order = holds_lock_above(tx, lock);
    struct itm_waiter waiter = {0};
    atomic_store_explicit(&itm_sets(tx)->waits_for_lock, true, memory_order_relaxed);
    while (is_foreign(tx, word = itm_lock_word(lock)) && itm_open_method() &&
           !(is_out_of_order && owner_is_waiting(word)))
        itm_wait(&waiter);
    atomic_store_explicit(&itm_sets(tx)->waits_for_lock, false, memory_order_relaxed);
    if (is_foreign(tx, word))
        itm_conflict(tx, ITM_CAUSE_LOCKED, lock);
    return word;
}

void itm_lock_patiently(struct itm_tx *tx, itm_lock_index lock)
{
    itm_make_room_for_lock(tx);
    tx->chores |= ITM_CHORE_STEP_ASIDE;

    for (int lost_races = 0; lost_races < MOST_LOST_RACES; lost_races++) {
        if (await_unlocked(tx, lock) > itm_thread(tx)->snapshot)
            itm_extend_snapshot(tx);
        if (itm_try_lock(tx, lock))
            return;
    }
    itm_conflict(tx, ITM_CAUSE_LOCKED, lock);
}

long itm_peek_memory(struct itm_tx *tx, const long *address)
{
    itm_lock_index lock = itm_lock_of(itm_stripe_of(address));
    for (int lost_races = 0; lost_races < MOST_LOST_RACES; lost_races++) {
        long value;
        uint64_t word = await_unlocked(tx, lock);
        itm_read_unvalidated(&value, address, sizeof value);
        if (itm_lock_word_after_reads(lock) == word) {
            itm_note_peek(tx, word & ITM_LOCKED ? itm_thread(tx)->snapshot : word);
            return value;
        }
    }
    itm_conflict(tx, ITM_CAUSE_LOCKED, lock);
}
