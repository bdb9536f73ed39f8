/* 2pl: two-phase locking, with no clock and no quiescence.
 *
 * What a transaction has read or written, no other can write until it has ended, and what it has
 * written, no other can read. So every attempt sees one consistent state, and a transaction that
 * unlinks an object has outlasted all that could reach it. Writes go in place.
 *
 * Locks. A reader sets a mark in a table of its own to the name of its attempt, and then checks
 * that the stripe's word admits it. A writer takes the word, and then waits until none of the
 * threads that it admitted has the mark. With a fence on both sides, one sees the other. A mark
 * lapses when the attempt's name is withdrawn, and a word goes on admitting a reader until the next
 * write. So only a thread's first read after that writes anything shared.
 *
 * Owners. A word that one thread owns admits that thread to write too, by its mark alone. Any other
 * thread, reader or writer, takes the word and outlasts that mark. So work on one's own data writes
 * no word, and looks at no other thread.
 *
 * Admitting too many is safe, and so is a mark too many: they only cause a look or a wait. So
 * threads may share a bit of a word, stripes may share a mark, and an idle thread's number may pass
 * to another with all its words.
 *
 * Fences. A thread that no writer has had to look at for a while skips the reader's fence. A writer
 * that finds it so asks it to fence, and trusts its marks only after an answer or a remote fence.
 *
 * Progress. A writer keeps new readers out while it waits for the old ones, but steps back if one
 * of those has to wait too. A transaction has an age from its first wait, and in a cycle of waits
 * it restarts if the next is older. Every cycle has such a pair, so there is no deadlock. One that
 * keeps losing, in cycles or in the race for a word, runs alone in the end. One that goes
 * irrevocable waits for everyone, so all waits end when the phase closes. */
#include "method/methods.h"

#include "base/options.h"
#include "base/remote_fence.h"
#include "gate/phase.h"
#include "method/deferred_add.h"
#include "method/directory.h"
#include "method/lock_table.h"

/* A running thread answers at its next new read, or ends its attempt. */
#define ANSWER_TIME (3 * ITM_MICROSECOND)
/* Time for the other side to notice that it need wait no longer. */
#define GRACE (1 * ITM_MICROSECOND)

#ifndef ITM_EPOCHS
#define ITM_EPOCHS 256
#endif

enum {
    /* After losing the race for one word this often, a transaction runs alone. */
    MOST_LOST_RACES = 1000,
    /* One that has given up the CPU will hardly catch the gap between two transactions. */
    RACES_PER_LONG_WAIT = 64,
    /* In rounds of epochs: how long skipping must last to have paid, and the longest pause in it.
     */
    WORTHWHILE_SKIP = 8,
    LONGEST_FENCING = 1024
};

/* Release pairs with the acquire of the next reader or writer. */
static void set_word(itm_lock_index entry, uint32_t word)
{
    atomic_store_explicit(&itm_directory.words[entry], word, memory_order_release);
}

static bool is_being_written(uint32_t word)
{
    return (word & (ITM_SHARED | ITM_WRITING)) == ITM_WRITING;
}

static bool is_owned(uint32_t word)
{
    return word && !(word & (ITM_SHARED | ITM_ONE_THREAD));
}

static uint32_t sharer_bits(uint32_t number)
{
    return ITM_SHARED | UINT32_C(1) << number % ITM_GROUPS;
}

/* Attempts and fences */

static uint32_t fencing_of(const struct itm_tx *thread)
{
    return atomic_load_explicit(&itm_marks(thread)->fencing, memory_order_acquire);
}

static void change_fencing(const struct itm_tx *thread, uint32_t from, enum itm_fencing state)
{
    atomic_compare_exchange_strong_explicit(&itm_marks(thread)->fencing, &from,
                                            (from & ~(uint32_t)ITM_FENCING_STATE) | state,
                                            memory_order_seq_cst, memory_order_relaxed);
}

/* Its release half shows the writer every mark so far. */
static void answer(struct itm_tx *tx)
{
    uint32_t fencing = fencing_of(tx);
    if (unlikely(fencing & ITM_ASKED_TO_FENCE))
        change_fencing(tx, fencing, ITM_FENCES);
}

/* The more often skipping is cut short, the longer the thread fences before it tries again. */
static void reconsider_fencing(struct itm_tx *tx)
{
    struct itm_sets *sets = itm_sets(tx);
    uint32_t fencing = fencing_of(tx);
    sets->rounds++;
    if (!(fencing & ITM_FENCING_STATE)) {
        if (sets->rounds >= WORTHWHILE_SKIP)
            sets->rounds_to_fence = 0;
    } else if (sets->rounds > sets->rounds_to_fence && itm_remote_fence_works()) {
        if (sets->rounds_to_fence < LONGEST_FENCING)
            sets->rounds_to_fence = 2 * sets->rounds_to_fence + 1;
        sets->rounds = 0;
        atomic_store_explicit(&itm_marks(tx)->fencing, (fencing | ITM_FENCING_STATE) + 1,
                              memory_order_relaxed);
    }
}

/* Acquire pairs with the release that withdraws a name. */
static uint64_t attempt_of(const struct itm_tx *thread)
{
    return atomic_load_explicit(&itm_thread(thread)->published_snapshot, memory_order_acquire);
}

/* Running again at once would only lose to the same attempt. */
static void let_winner_finish(struct itm_tx *tx)
{
    struct itm_sets *sets = itm_sets(tx);
    struct itm_waiter waiter = {0};
    while (attempt_of(sets->winner) == sets->winning_attempt)
        itm_wait_for_thread(&waiter, tx, sets->winner);
    sets->winner = NULL;
}

/* Marks hold only the low byte of a name, so they are cleared before one is used again. A writer
 * that reads one meanwhile has seen an attempt that is over. */
static void renew(struct itm_tx *tx)
{
    struct itm_sets *sets = itm_sets(tx);
    if (sets->winner)
        let_winner_finish(tx);
    uint32_t number = itm_thread(tx)->number;
    sets->as_sole_user = number << 2 | ITM_ONE_THREAD;
    sets->as_sharer = sharer_bits(number);
    if (tx->attempt % ITM_EPOCHS == 0) {
        itm_fence_before_writes();
        itm_clear_unobserved((void *)itm_marks(tx)->marks, ITM_MARKS);
        reconsider_fencing(tx);
        tx->attempt++;
    }
    tx->renewal = (tx->attempt | (ITM_EPOCHS - 1)) + 1;
    tx->own_paths = (struct itm_paths){
        fencing_of(tx) & ITM_FENCING_STATE ? ITM_LOAD_MARKED : ITM_LOAD_UNFENCED, ITM_STORE_MARKED};
}

/* Returns once the attempt's marks can be trusted, or it is over. */
static ITM_NOINLINE void make_fence(struct itm_tx *tx, const struct itm_tx *thread,
                                    uint64_t attempt)
{
    for (uint64_t end = itm_now() + ANSWER_TIME; attempt_of(thread) == attempt; itm_cpu_relax()) {
        uint32_t fencing = fencing_of(thread);
        if (fencing & ITM_FENCES)
            return;
        answer(tx);
        if (!(fencing & ITM_ASKED_TO_FENCE)) {
            change_fencing(thread, fencing, ITM_ASKED_TO_FENCE);
        } else if (itm_now() >= end) {
            itm_remote_fence();
            itm_race_window();
            change_fencing(thread, fencing, ITM_FENCES);
        }
    }
}

/* Waiting */

/* One attempt in the way, with the word that it holds, or zero if it has a mark. */
struct obstacle {
    const struct itm_tx *thread;
    itm_lock_index entry;
    uint32_t word;
    uint64_t attempt;
};

static bool is_in_the_way(const struct obstacle *obstacle)
{
    if (obstacle->word)
        return itm_word_at(obstacle->entry) == obstacle->word &&
               attempt_of(obstacle->thread) == obstacle->attempt;
    /* Acquire pairs with the release that takes back the mark of a peek. If a later attempt has
     * changed the mark instead, the second look acquires the end of this one. */
    uint8_t mark =
        atomic_load_explicit(itm_mark_of(obstacle->thread, obstacle->entry), memory_order_acquire);
    return attempt_of(obstacle->thread) == obstacle->attempt && mark == (uint8_t)obstacle->attempt;
}

/* Zero unless the thread is waiting. Relaxed, since a stale answer only delays a decision. */
static uint64_t age_of(const struct itm_tx *thread)
{
    return atomic_load_explicit(&itm_marks(thread)->waits_with_age, memory_order_relaxed);
}

static void say_waiting(struct itm_tx *tx, const struct obstacle *obstacle)
{
    struct itm_sets *sets = itm_sets(tx);
    if (!tx->run.has_age) {
        tx->run.has_age = true;
        sets->age = itm_now();
    }
    struct itm_marks *marks = itm_marks(tx);
    atomic_store_explicit(&marks->awaited, obstacle->thread, memory_order_release);
    atomic_store_explicit(&marks->awaited_attempt, obstacle->attempt, memory_order_relaxed);
    atomic_store_explicit(&marks->waits_with_age, sets->age, memory_order_relaxed);
}

/* Whether the waits lead from the thread to tx. A real cycle stays, so only the descriptors, which
 * may be new, need acquiring. */
static bool waits_for(const struct itm_tx *thread, const struct itm_tx *tx)
{
    for (uint32_t steps = itm_end_of_numbers(); thread != tx && steps && age_of(thread); steps--) {
        const struct itm_marks *marks = itm_marks(thread);
        thread = atomic_load_explicit(&marks->awaited, memory_order_acquire);
        if (!thread || attempt_of(thread) !=
                           atomic_load_explicit(&marks->awaited_attempt, memory_order_relaxed))
            return false;
    }
    return thread == tx;
}

/* Returns false if the obstacle is still there, but belongs to a waiting thread: to any, or to an
 * older one in a cycle. */
static bool outwait(struct itm_tx *tx, const struct obstacle *obstacle, bool yields_to_any)
{
    struct itm_waiter waiter = {0};
    bool is_clear, has_said = false;
    while (!(is_clear = !is_in_the_way(obstacle))) {
        answer(tx);
        if (waiter.since) {
            if (!has_said)
                say_waiting(tx, obstacle);
            has_said = true;
            uint64_t other = age_of(obstacle->thread), own = itm_sets(tx)->age;
            bool is_older = other < own || (other == own && obstacle->thread < tx);
            if ((other && (yields_to_any || (is_older && waiter.waited >= GRACE &&
                                             waits_for(obstacle->thread, tx)))) ||
                (!itm_open_method() && waiter.waited >= GRACE))
                break;
        }
        itm_wait_for_thread(&waiter, tx, obstacle->thread);
    }
    if (!is_clear && !yields_to_any) {
        itm_sets(tx)->winner = obstacle->thread;
        itm_sets(tx)->winning_attempt = obstacle->attempt;
    }
    if (has_said)
        atomic_store_explicit(&itm_marks(tx)->waits_with_age, 0, memory_order_relaxed);
    if (!yields_to_any && itm_wait_is_long(&waiter))
        itm_sets(tx)->lost_races += RACES_PER_LONG_WAIT;
    return is_clear;
}

static _Noreturn void lose(struct itm_tx *tx, uintptr_t stripe)
{
    itm_conflict(tx, ITM_CAUSE_LOCKED, itm_lock_of(stripe));
}

static void count_lost_race(struct itm_tx *tx, uintptr_t stripe)
{
    if (++itm_sets(tx)->lost_races < MOST_LOST_RACES)
        return;
    tx->run.conflicts = itm_options.max_attempts - 1;
    lose(tx, stripe);
}

/* Returns a word that nobody else was writing under. */
static uint32_t await_word(struct itm_tx *tx, uintptr_t stripe)
{
    itm_lock_index entry = itm_entry_of(stripe);
    for (;; count_lost_race(tx, stripe)) {
        uint32_t word = itm_word_at(entry);
        if (!is_being_written(word) || itm_is_own_word(tx, word))
            return word;
        /* The writer may have ended since, and its number passed on. */
        struct obstacle writer = {itm_thread_numbered(word >> 2), entry, word, ITM_NO_SNAPSHOT};
        if (writer.thread)
            writer.attempt = attempt_of(writer.thread);
        if (writer.attempt < ITM_NO_SNAPSHOT && !outwait(tx, &writer, false))
            lose(tx, stripe);
    }
}

/* Writing */

/* With the word taken. An attempt that begins after this look will find it so. */
static bool outwait_reader(struct itm_tx *tx, uint32_t number, struct obstacle *reader)
{
    reader->thread = itm_thread_numbered(number);
    if (!reader->thread || reader->thread == tx)
        return true;
    reader->attempt = attempt_of(reader->thread);
    if (reader->attempt >= ITM_NO_SNAPSHOT)
        return true;
    itm_race_window();
    if (unlikely(!(fencing_of(reader->thread) & ITM_FENCES)))
        make_fence(tx, reader->thread, reader->attempt);
    return likely(!is_in_the_way(reader)) || outwait(tx, reader, true);
}

static void prefetch_reader(const struct itm_tx *tx, uint32_t number, itm_lock_index entry)
{
    const struct itm_tx *thread = itm_thread_numbered(number);
    if (thread && thread != tx) {
        __builtin_prefetch(&itm_thread(thread)->published_snapshot);
        __builtin_prefetch(itm_mark_of(thread, entry));
    }
}

#define FOR_EACH_SHARER(number, word, end)                                        \
    for (uint32_t groups = (word) & ~ITM_SHARED; groups; groups &= groups - 1)    \
        for (uint32_t number = (uint32_t)__builtin_ctz(groups); (number) < (end); \
             (number) += ITM_GROUPS)

/* False if `reader` is still in the way, and may be waiting for this very word. */
static bool outwait_readers(struct itm_tx *tx, uint32_t word, struct obstacle *reader)
{
    if (!(word & ITM_SHARED)) {
        prefetch_reader(tx, word >> 2, reader->entry);
        return outwait_reader(tx, word >> 2, reader);
    }
    uint32_t end = itm_end_of_numbers();
    FOR_EACH_SHARER (number, word, end)
        prefetch_reader(tx, number, reader->entry);
    FOR_EACH_SHARER (number, word, end)
        if (!outwait_reader(tx, number, reader))
            return false;
    return true;
}

/* Takes the word, and outlasts the marks of the threads that it admitted. False if it has to be
 * tried again. The word is in the log's next entry, which the caller may keep. */
static bool seize(struct itm_tx *tx, uintptr_t stripe, uint32_t word)
{
    struct obstacle reader = {.entry = itm_entry_of(stripe)};
    itm_make_room_for_lock(tx);
    if (!itm_take_word(tx, reader.entry, word, itm_word_admits(tx, word) ? ITM_READING : 0))
        return false;
    itm_fence_after_rmw();
    if (outwait_readers(tx, word, &reader))
        return true;
    /* Nothing is written yet, so stepping back may spare both sides a restart. */
    set_word(reader.entry, word);
    if (!outwait(tx, &reader, false))
        lose(tx, stripe);
    return false;
}

void itm_write_lock_slowly(struct itm_tx *tx, uintptr_t stripe)
{
    for (itm_sets(tx)->lost_races = 0;; count_lost_race(tx, stripe)) {
        answer(tx);
        uint32_t word = await_word(tx, stripe);
        if (word == itm_owners_word(tx)) {
            if (itm_try_mark(tx, itm_entry_of(stripe), true))
                return;
        } else if (is_being_written(word)) {
            return;
        } else if (seize(tx, stripe, word)) {
            itm_keep_word(tx);
            return;
        }
    }
}

static void claim(struct itm_tx *tx, void *start, size_t size)
{
    uintptr_t last = itm_stripe_of((char *)start + size - 1);
    for (uintptr_t stripe = itm_stripe_of(start); stripe <= last; stripe++)
        if (unlikely(!itm_try_write_lock(tx, itm_entry_of(stripe))))
            itm_write_lock_slowly(tx, stripe);
}

/* Reading */

static uint32_t word_with_reader(const struct itm_tx *tx, uint32_t word)
{
    if (!word)
        return itm_sets(tx)->as_sole_user - ITM_WRITING;
    return (word & ITM_SHARED ? word : sharer_bits(word >> 2)) | itm_sets(tx)->as_sharer;
}

/* Later reads of stripes with the same mark rely on the fence here. */
static bool try_to_join(struct itm_tx *tx, itm_lock_index entry, uint32_t word)
{
    _Atomic uint8_t *mark = itm_mark_of(tx, entry);
    uint8_t before = atomic_load_explicit(mark, memory_order_relaxed);
    atomic_store_explicit(mark, (uint8_t)tx->attempt, memory_order_relaxed);
    if (atomic_compare_exchange_strong_explicit(&itm_directory.words[entry], &word,
                                                word_with_reader(tx, word), memory_order_seq_cst,
                                                memory_order_relaxed)) {
        itm_fence_after_rmw();
        return true;
    }
    return itm_unmark(mark, before);
}

/* The release of the word shows the mark to the next that takes it. */
static void keep_as_reader(struct itm_tx *tx, itm_lock_index entry)
{
    atomic_store_explicit(itm_mark_of(tx, entry), (uint8_t)tx->attempt, memory_order_relaxed);
    set_word(entry, word_with_reader(tx, 0));
}

/* An owner's mark may stand for a write, so even a reader has to outlast it. */
static bool try_to_disown(struct itm_tx *tx, uintptr_t stripe, uint32_t word)
{
    if (!seize(tx, stripe, word))
        return false;
    keep_as_reader(tx, itm_entry_of(stripe));
    atomic_thread_fence(memory_order_seq_cst); /* for other stripes with the same mark */
    return true;
}

void itm_mark_slowly(struct itm_tx *tx, uintptr_t stripe)
{
    itm_lock_index entry = itm_entry_of(stripe);
    for (itm_sets(tx)->lost_races = 0;; count_lost_race(tx, stripe)) {
        answer(tx);
        uint32_t word = itm_word_at(entry);
        if (unlikely(is_being_written(word)))
            word = await_word(tx, stripe);
        if (itm_word_admits(tx, word) ? itm_try_mark(tx, entry, false)
            : is_owned(word)          ? try_to_disown(tx, stripe, word)
                                      : try_to_join(tx, entry, word))
            return;
    }
}

void itm_leave_unfenced_path(struct itm_tx *tx)
{
    if (!(fencing_of(tx) & ITM_FENCING_STATE))
        return;
    /* That path has left a mark, which later reads will take to be fenced. */
    atomic_thread_fence(memory_order_seq_cst);
    tx->paths.load = tx->own_paths.load = ITM_LOAD_MARKED;
}

static void load(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    uintptr_t last = itm_stripe_of((const char *)from + size - 1);
    for (uintptr_t stripe = itm_stripe_of(from); stripe <= last; stripe++)
        if (unlikely(!itm_try_mark(tx, itm_entry_of(stripe), false)))
            itm_mark_slowly(tx, stripe);
    memmove(to, from, size);
}

static long peek(struct itm_tx *tx, const long *address)
{
    _Atomic uint8_t *mark = itm_mark_of(tx, itm_entry_of(itm_stripe_of(address)));
    uint8_t before = atomic_load_explicit(mark, memory_order_relaxed);
    long value;
    load(tx, &value, address, sizeof value);
    atomic_store_explicit(mark, before, memory_order_release);
    return value;
}

static bool reads_are_current(const struct itm_tx *tx)
{
    (void)tx;
    return true;
}

/* The end */

/* A thread that nobody has looked at lately becomes the owner of what it wrote; one that cannot
 * tell does so now and then. Otherwise a word that was only written admits nobody, which spares the
 * next writer that look. */
static ITM_NOINLINE void unlock_all(struct itm_tx *tx)
{
    struct itm_log *locks = &itm_sets(tx)->locks;
    bool becomes_owner = !(fencing_of(tx) & ITM_FENCING_STATE) ||
                         (tx->attempt % ITM_EPOCHS == 1 && !itm_remote_fence_works());
    const itm_lock_index *end = itm_log_end(locks);
    for (const itm_lock_index *entry = itm_log_at(locks, 0); entry != end; entry++) {
        uint32_t word = itm_word_at(*entry);
        set_word(*entry, becomes_owner        ? itm_owners_word(tx)
                         : word & ITM_READING ? word - ITM_WRITING
                                              : 0);
    }
    itm_log_set_end(locks, itm_log_at(locks, 0));
}

static void commit(struct itm_tx *tx)
{
    itm_race_window();
    itm_undo_abandon(tx);
    if (!itm_log_is_empty(&itm_sets(tx)->locks))
        unlock_all(tx);
}

/* Undo actions may use what the attempt saw, so they keep its stripes from other writers. */
static void turn_locks_into_marks(struct itm_tx *tx)
{
    struct itm_log *locks = &itm_sets(tx)->locks;
    const itm_lock_index *entry;
    ITM_FOR_EACH_ENTRY (entry, locks)
        keep_as_reader(tx, *entry);
    itm_log_set_end(locks, itm_log_at(locks, 0));
}

static void release(struct itm_tx *tx)
{
    if (tx->chores & ITM_CHORE_ACTIONS)
        turn_locks_into_marks(tx);
    else
        unlock_all(tx);
}

const struct itm_method itm_2pl = {
    .name = "2pl",
    .kind = ITM_SOFTWARE,
    .has_marks = true,
    .prepare = itm_directory_init,
    .renew = renew,
    .load = load,
    .load_from_memory = load,
    .claim = claim,
    .commit = commit,
    .release = release,
    .reads_are_current = reads_are_current,
    .peek = peek,
    .add = itm_defer_add,
};
