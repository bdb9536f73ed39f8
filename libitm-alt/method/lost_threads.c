/* In a forked child: what a thread that did not come along has left in the methods' shared state.
 */
#include "method/methods.h"

#include "gate/phase.h"
#include "method/directory.h"
#include "method/lock_table.h"
#include "method/sequence_lock.h"

bool itm_is_writing_back(const struct itm_tx *thread)
{
    return itm_sets(thread)->redo.is_being_written_back;
}

bool itm_finish_write_back(const struct itm_tx *thread,
                           bool (*write)(void *to, const void *from, size_t size))
{
    const struct itm_redo_entry *entry;
    ITM_FOR_EACH_ENTRY (entry, &itm_sets(thread)->redo.entries)
        for (size_t at = 0; at < ITM_STRIPE_SIZE; at++)
            if (entry->written >> at & 1 &&
                !write(itm_stripe_start(entry->stripe) + at, &entry->bytes[at], 1))
                return false;
    return true;
}

static void release_lock(const struct itm_tx *thread, itm_lock_index lock)
{
    if (lock < ITM_COUNT_OF(itm_lock_table) && itm_lock_word(lock) == itm_owned_by(thread))
        atomic_store_explicit(&itm_lock_table[lock], itm_clock_advance(), memory_order_relaxed);
}

/* It may have been waiting for the survivor's mark, which then stands for an owner's. */
static void release_word(const struct itm_tx *thread, itm_lock_index entry,
                         const struct itm_tx *survivor)
{
    _Atomic uint32_t *word = &itm_directory.words[entry & itm_directory.last];
    uint32_t present = atomic_load_explicit(word, memory_order_relaxed);
    if (present & ITM_WRITING && itm_is_own_word(thread, present))
        atomic_store_explicit(word,
                              itm_state(survivor) && itm_is_attached(survivor)
                                  ? itm_thread(survivor)->number << 2
                                  : 0,
                              memory_order_relaxed);
}

void itm_release_lost_locks(const struct itm_tx *thread, const struct itm_tx *survivor)
{
    uint64_t time = itm_clock_read();
    if (itm_current_method() == &itm_gl_wt) {
        bool is_ours = survivor->method && itm_is_sequence_writer(survivor);
        if (time & ITM_LOCKED && !is_ours)
            atomic_store_explicit(&itm_clock.time, (time & ~ITM_LOCKED) + 1, memory_order_relaxed);
        return;
    }
    /* The entry after the last may be a lock that it had only just taken. */
    const struct itm_log *log = &itm_sets(thread)->locks;
    const itm_lock_index *end = (const itm_lock_index *)itm_log_end(log) + !itm_log_is_full(log);
    for (const itm_lock_index *lock = itm_log_at(log, 0); lock != end; lock++)
        if (itm_current_method() == &itm_2pl)
            release_word(thread, *lock, survivor);
        else
            release_lock(thread, *lock);
}
