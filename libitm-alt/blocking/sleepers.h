/* The threads asleep in a retry, and which of them to wake.
 *
 * No change is missed. A sleeper signs up while still inside its transaction, and then checks that
 * its reads are current. A committer takes its locks and then looks for watches on what it wrote.
 * With a fence on both sides, one of the two sees the other. When either holds the gate, or under
 * 2pl, the other's write comes wholly before or after.
 *
 * One thread is woken where one may do. A commit *disturbs* the sleepers that watch a byte that it
 * wrote, and wakes only the first on each stripe. That one has the *duty*: after its next attempt,
 * it *reviews* the disturbed ones in a transaction. Those whose values are back to what they read
 * would only retry again, and sleep on. The first one or two whose values differ are woken, and
 * inherit the duty. So as long as any sleeper is disturbed, some thread that is awake has the duty.
 */
#ifndef ITM_BLOCKING_SLEEPERS_H
#define ITM_BLOCKING_SLEEPERS_H

#include "blocking/watch_table.h"
#include "method/part.h"
#include "transaction/entries.h"

/* One for each sleeper, and ITM_BLIND_SLEEPER more for each blind one. */
#define ITM_BLIND_SLEEPER (UINT64_C(1) << 32)
extern ITM_HIDDEN _Atomic uint64_t itm_sleeper_count;

/* Sequentially consistent, as the committer's half of the handshake. */
ITM_INLINE uint64_t itm_count_sleepers(void)
{
    return atomic_load_explicit(&itm_sleeper_count, memory_order_seq_cst);
}

/* From now on, a transaction is plain only if it never retries, and only while nobody sleeps. */
void itm_expect_sleepers(void);

void itm_sign_up(struct itm_tx *tx, struct itm_watch *watch);

/* Returns when woken, or at the deadline. */
void itm_sleep_on(struct itm_watch *watch, uint64_t deadline);

/* The thread may have the duty afterwards. */
void itm_sign_off(struct itm_tx *tx, struct itm_watch *watch);

/* What a commit wrote. Its emptied logs still hold the entries. */
struct itm_writes {
    const struct itm_undo_entry *in_place, *end_of_in_place;
    const struct itm_redo_entry *buffered, *end_of_buffered;
};

/* Never false if someone watches the bytes. */
ITM_INLINE bool itm_write_may_be_watched(const struct itm_undo_entry *write)
{
    return unlikely(itm_may_be_watched(itm_stripe_of(write->address))) ||
           unlikely(itm_offset_in_stripe(write->address) + write->size > ITM_STRIPE_SIZE);
}

/* After a commit. */
void itm_disturb_sleepers(struct itm_tx *tx, const struct itm_writes *writes);

/* For a transaction that runs alone and has no log of its writes, just before it ends. */
void itm_review_all_sleepers(struct itm_tx *tx);

/* When neither the writes nor the values can be known. */
void itm_wake_all_sleepers(void);

/* Outside any transaction. It has the form of a hook. */
void itm_do_duty(void *unused);

void itm_sleepers_reset_in_child(struct itm_tx *survivor);

#endif
