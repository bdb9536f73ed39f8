/* The lock table's slow paths: waiting, extending the snapshot, and ranges. */
#include "method/lock_table.h"

#include "base/pages.h"

/* A committer usually unlocks within this many spins. After that, backing off serves better. */
enum {
    LOCK_SPINS = 8
};

ITM_OWN_LINE _Atomic uint64_t itm_lock_table[1 << ITM_LOCK_TABLE_BITS];

bool itm_reads_are_current(const struct itm_tx *tx)
{
    const itm_lock_index *lock;
    ITM_FOR_EACH_ENTRY (lock, &itm_sets(tx)->reads)
        if (!itm_is_valid(tx, itm_lock_word(*lock)))
            return false;
    return true;
}

void itm_extend_snapshot(struct itm_tx *tx)
{
    uint64_t now = itm_clock_read();
    itm_race_window();
    itm_validate_reads(tx);
    itm_advance_snapshot(tx, now);
}

/* Returns once the lock word has been seen to be valid. */
static ITM_NOINLINE void await_valid(struct itm_tx *tx, itm_lock_index lock)
{
    uint64_t word;
    for (int spins = 0; !itm_is_valid(tx, word = itm_lock_word(lock)); spins++) {
        if (spins == LOCK_SPINS)
            itm_conflict(tx, ITM_CAUSE_LOCKED, lock);
        if (word & ITM_LOCKED)
            itm_cpu_relax();
        else
            itm_extend_snapshot(tx);
    }
}

static void grow_or_go_serial(struct itm_tx *tx, struct itm_log *log)
{
    if (!itm_grow_log(tx, log, sizeof(itm_lock_index)))
        itm_restart_serially(tx, ITM_CAUSE_NO_MEMORY);
}

void itm_make_room_for_lock(struct itm_tx *tx)
{
    if (itm_log_is_full(&itm_sets(tx)->locks))
        grow_or_go_serial(tx, &itm_sets(tx)->locks);
}

void itm_lock_slowly(struct itm_tx *tx, itm_lock_index lock)
{
    itm_make_room_for_lock(tx);
    for (int tries = 0; tries < LOCK_SPINS; tries++) {
        await_valid(tx, lock);
        if (itm_try_lock(tx, lock))
            return;
    }
    itm_conflict(tx, ITM_CAUSE_LOCKED, lock);
}

void itm_lock_range(struct itm_tx *tx, void *start, size_t size)
{
    uintptr_t last = itm_stripe_of((char *)start + size - 1);
    for (uintptr_t stripe = itm_stripe_of(start); stripe <= last; stripe++)
        itm_lock(tx, itm_lock_of(stripe));
}

static void drop_repeated_reads(struct itm_tx *tx)
{
    const size_t size = ITM_COUNT_OF(itm_lock_table) / 8 + 1;
    uint8_t *seen = itm_buffer_take(itm_buffer_size(size));
    if (!seen)
        return;
    memset(seen, 0, size);
    const itm_lock_index *end = itm_log_end(&itm_sets(tx)->reads);
    itm_log_truncate(&itm_sets(tx)->reads, 0);
    for (const itm_lock_index *lock = itm_log_at(&itm_sets(tx)->reads, 0); lock != end; lock++) {
        uint8_t bit = (uint8_t)(1U << *lock % 8);
        if (!(seen[*lock / 8] & bit)) {
            seen[*lock / 8] |= bit;
            itm_log_lock(&itm_sets(tx)->reads, *lock);
        }
    }
    itm_buffer_give_back(seen, itm_buffer_size(size));
}

static ITM_COLD void make_room_for_reads(struct itm_tx *tx)
{
    if (itm_log_used(&itm_sets(tx)->reads) >= ITM_LOG_COMPACTION_SIZE)
        drop_repeated_reads(tx);
    if (itm_log_room(&itm_sets(tx)->reads) < itm_log_used(&itm_sets(tx)->reads))
        grow_or_go_serial(tx, &itm_sets(tx)->reads);
}

/* Logs stripes for as long as nothing unusual turns up, and returns the first that it has not. */
ITM_INLINE uintptr_t log_valid_stripes(struct itm_tx *tx, uintptr_t stripe, uintptr_t end)
{
    size_t room = itm_log_room(&itm_sets(tx)->reads) / sizeof(itm_lock_index);
    if (end - stripe > room)
        end = stripe + room;
    const uint64_t snapshot = itm_thread(tx)->snapshot;
    itm_lock_index *next = itm_log_end(&itm_sets(tx)->reads);
    for (; stripe != end; stripe++) {
        uint64_t word = itm_lock_word(itm_lock_of(stripe));
        if (likely(word <= snapshot))
            *next++ = itm_lock_of(stripe);
        else if (word != itm_owned_by(tx))
            break;
    }
    itm_sets(tx)->reads.next = (char *)next;
    return stripe;
}

void itm_load_range(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    uintptr_t first = itm_stripe_of(from);
    uintptr_t end = itm_stripe_of((const char *)from + size - 1) + 1;
    for (uintptr_t stripe = first; (stripe = log_valid_stripes(tx, stripe, end)) != end;) {
        if (itm_log_is_full(&itm_sets(tx)->reads))
            make_room_for_reads(tx);
        await_valid(tx, itm_lock_of(stripe));
    }
    itm_race_window();
    itm_read_unvalidated(to, from, size);
    for (uintptr_t stripe = first; stripe != end; stripe++)
        if (unlikely(!itm_is_valid(tx, itm_lock_word_after_reads(itm_lock_of(stripe)))))
            itm_conflict(tx, ITM_CAUSE_CHANGED, itm_lock_of(stripe));
}

void itm_release_locks(struct itm_tx *tx)
{
    if (!itm_log_is_empty(&itm_sets(tx)->locks))
        itm_thread(tx)->snapshot = itm_clock_advance();
    itm_unlock_all(tx, itm_thread(tx)->snapshot);
}
