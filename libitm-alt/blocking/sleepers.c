/* The sleepers' lists, and the steps that move a watch between them. */
#include "blocking/sleepers.h"

#include "base/wait.h"
#include "transaction/commit.h"
#include "transaction/observers.h"

/* A commit often comes sooner than a sleep and a wake-up would take. With a longer spin, a producer
 * and its consumers move in step, and pay cache misses for each item. */
#define SPIN_TIME (1 * ITM_MICROSECOND)

enum standing {
    CALM,
    DISTURBED,
    UNDER_REVIEW, /* it may not leave, since its memory and the program's are being read */
    DISTURBED_UNDER_REVIEW,
    LEAVING_REVIEW, /* the review wakes it, or the next one might have it before it gets the lock */
    WOKEN
};

enum bell {
    UNATTENDED, /* its thread runs abort hooks, which may wait */
    SILENT,
    LISTENING, /* on the futex */
    RUNG
};

enum {
    /* The first to be woken often uses up what it was woken for. If not, many may be able to run.
     */
    FIRST_DUTY = 1,
    LATER_DUTY = 2,
    MOST_CALLS = 8
};

ITM_OWN_LINE _Atomic uint64_t itm_sleeper_count;

/* Guards the lists, the table and each watch's standing. */
static ITM_OWN_LINE itm_mutex mutex;
static struct itm_link calm = {&calm, &calm};
static struct itm_link blind = {&blind, &blind};
static struct itm_link disturbed = {&disturbed, &disturbed};

/* Counts the commits whose writes are unknown. They cannot reach the watches under review. */
static unsigned unknown_commits;

/* The futexes to wake once the lock is free. Their threads may be gone by then, which is harmless.
 */
struct calls {
    bool needs_answer, is_answered;
    size_t count;
    _Atomic uint32_t *bells[MOST_CALLS];
};

static bool is_empty(const struct itm_link *list)
{
    return list->next == list;
}

static struct itm_watch *watch_at(struct itm_link *link)
{
    return (struct itm_watch *)((char *)link - offsetof(struct itm_watch, link));
}

static void detach(struct itm_link *link)
{
    link->previous->next = link->next;
    link->next->previous = link->previous;
    link->previous = link->next = link;
}

/* Before `place`, which for a list's head is at its end. */
static void move(struct itm_watch *watch, struct itm_link *place, enum standing standing)
{
    detach(&watch->link);
    watch->link = (struct itm_link){place->previous, place};
    place->previous = place->previous->next = &watch->link;
    watch->standing = (uint8_t)standing;
}

static void wake(struct itm_watch *watch, uint32_t duty, struct calls *calls)
{
    detach(&watch->link);
    watch->standing = WOKEN;
    watch->duty = duty;
    /* Relaxed: the sleeper takes the lock before it looks at anything else. */
    uint32_t before = atomic_exchange_explicit(&watch->bell, RUNG, memory_order_relaxed);
    calls->needs_answer = true;
    calls->is_answered |= before == SILENT;
    if (before != LISTENING)
        return;
    if (calls->count < MOST_CALLS)
        calls->bells[calls->count++] = &watch->bell;
    else
        itm_futex_wake(&watch->bell, 1);
}

/* A listener that is not on its futex may be held up in a signal handler, so it is not relied on.
 */
static void unlock_and_call(struct calls *calls)
{
    for (;;) {
        bool others_wait = !is_empty(&disturbed);
        itm_mutex_unlock(&mutex);
        while (calls->count)
            calls->is_answered |= itm_futex_wake(calls->bells[--calls->count], 1) > 0;
        if (!calls->needs_answer || calls->is_answered || !others_wait)
            return;
        itm_mutex_lock(&mutex);
        if (!is_empty(&disturbed))
            wake(watch_at(disturbed.next), FIRST_DUTY, calls);
    }
}

static uint64_t count(void)
{
    return atomic_load_explicit(&itm_sleeper_count, memory_order_relaxed);
}

static void set_count(uint64_t sleepers)
{
    if (!sleepers || !count())
        itm_allow_plain(sleepers || itm_is_profiling ? ITM_NEVER_PLAIN : pr_neverRetries);
    atomic_store_explicit(&itm_sleeper_count, sleepers, memory_order_relaxed);
}

static uint64_t weight_of(const struct itm_watch *watch)
{
    return watch->is_blind ? ITM_BLIND_SLEEPER + 1 : 1;
}

void itm_expect_sleepers(void)
{
    itm_mutex_lock(&mutex);
    set_count(count());
    itm_mutex_unlock(&mutex);
}

void itm_sign_up(struct itm_tx *tx, struct itm_watch *watch)
{
    watch->link = (struct itm_link){&watch->link, &watch->link};
    watch->duty = 0;
    atomic_init(&watch->bell, tx->run.has_abort_hooks ? UNATTENDED : SILENT);
    itm_mutex_lock(&mutex);
    move(watch, watch->is_blind ? &blind : &calm, CALM);
    itm_enter_watch(watch);
    set_count(count() + weight_of(watch));
    watch->outer = itm_sleeper(tx)->watch;
    itm_sleeper(tx)->watch = watch;
    itm_mutex_unlock(&mutex);
    atomic_thread_fence(memory_order_seq_cst);
    itm_race_window();
}

static bool has_rung(const struct itm_watch *watch)
{
    return atomic_load_explicit(&watch->bell, memory_order_relaxed) == RUNG;
}

void itm_sleep_on(struct itm_watch *watch, uint64_t deadline)
{
    for (uint64_t end = itm_now() + SPIN_TIME; !has_rung(watch) && itm_now() < end;)
        itm_cpu_relax();
    if (atomic_exchange_explicit(&watch->bell, LISTENING, memory_order_relaxed) == RUNG)
        return;
    for (uint64_t time_left; !has_rung(watch) && (time_left = itm_time_until(deadline));)
        itm_futex_wait(&watch->bell, LISTENING, time_left);
}

void itm_sign_off(struct itm_tx *tx, struct itm_watch *watch)
{
    itm_mutex_lock(&mutex);
    if (watch->standing == UNDER_REVIEW || watch->standing == DISTURBED_UNDER_REVIEW) {
        watch->standing = LEAVING_REVIEW;
        itm_mutex_unlock(&mutex);
        itm_sleep_on(watch, ITM_FOREVER);
        itm_mutex_lock(&mutex);
    }
    detach(&watch->link);
    itm_remove_watch(watch);
    set_count(count() - weight_of(watch));
    itm_sleeper(tx)->watch = watch->outer;
    if (watch->duty && !is_empty(&disturbed))
        itm_sleeper(tx)->duty = watch->duty;
    itm_mutex_unlock(&mutex);
}

/* Returns whether it was calm. */
static bool disturb(struct itm_watch *watch)
{
    bool was_calm = watch->standing == CALM;
    if (was_calm)
        move(watch, &disturbed, DISTURBED);
    else if (watch->standing == UNDER_REVIEW)
        watch->standing = DISTURBED_UNDER_REVIEW;
    return was_calm;
}

/* The search of one commit. It takes the lock only if the filter gives it reason. */
struct search {
    bool is_locked;
    bool wakes; /* unless the committer has the duty itself */
    struct calls calls;
};

static void disturb_stripe(struct search *search, uintptr_t stripe, uint64_t bytes)
{
    if (!itm_may_be_watched(stripe))
        return;
    if (!search->is_locked)
        itm_mutex_lock(&mutex);
    search->is_locked = true;
    bool must_wake = search->wakes;
    for (struct itm_watched *entry = itm_watches_near(stripe); entry;
         entry = entry->next_in_bucket) {
        if (entry->note.stripe == stripe && entry->note.bytes & bytes && disturb(entry->watch) &&
            must_wake) {
            wake(entry->watch, FIRST_DUTY, &search->calls);
            must_wake = false;
        }
    }
}

void itm_disturb_sleepers(struct itm_tx *tx, const struct itm_writes *writes)
{
    struct search search = {.wakes = !itm_sleeper(tx)->duty};
    for (const struct itm_undo_entry *write = writes->in_place; write != writes->end_of_in_place;
         write++) {
        for (size_t done = 0, piece; done < write->size; done += piece) {
            const char *address = write->address + done;
            piece = itm_part_in_stripe(address, write->size - done);
            disturb_stripe(&search, itm_stripe_of(address), itm_stripe_mask(address, piece));
        }
    }
    for (const struct itm_redo_entry *write = writes->buffered; write != writes->end_of_buffered;
         write++)
        disturb_stripe(&search, write->stripe, write->written);
    bool has_written =
        writes->in_place != writes->end_of_in_place || writes->buffered != writes->end_of_buffered;
    if (!search.is_locked) {
        if (!has_written || itm_count_sleepers() < ITM_BLIND_SLEEPER)
            return;
        itm_mutex_lock(&mutex);
    }
    while (!is_empty(&blind))
        wake(watch_at(blind.next), FIRST_DUTY, &search.calls);
    unlock_and_call(&search.calls);
}

static void disturb_all(void)
{
    while (!is_empty(&calm))
        disturb(watch_at(calm.next));
    while (!is_empty(&blind))
        disturb(watch_at(blind.next));
    unknown_commits++;
}

/* A review's own list. Only the reviewer follows or changes its links. */
struct review {
    struct itm_link watches;
    unsigned unknown_commits_before;
    uint32_t most_changed;
    size_t examined;
    struct itm_watch *changed[LATER_DUTY];
    size_t changed_count;
};

/* With the lock, which it lets go. False if there is nobody to review. */
static bool begin_review(struct review *review, uint32_t duty)
{
    review->watches = (struct itm_link){&review->watches, &review->watches};
    review->unknown_commits_before = unknown_commits;
    review->most_changed = duty;
    while (!is_empty(&disturbed))
        move(watch_at(disturbed.next), &review->watches, UNDER_REVIEW);
    itm_mutex_unlock(&mutex);
    return !is_empty(&review->watches);
}

static void examine(struct itm_tx *tx, struct review *review)
{
    review->examined = review->changed_count = 0;
    for (struct itm_link *link = review->watches.next;
         link != &review->watches && review->changed_count < review->most_changed;
         link = link->next, review->examined++)
        if (!itm_watch_is_unchanged(tx, watch_at(link)))
            review->changed[review->changed_count++] = watch_at(link);
}

static void end_review(struct review *review)
{
    struct calls calls = {0};
    itm_race_window();
    itm_mutex_lock(&mutex);
    bool verdicts_hold = review->unknown_commits_before == unknown_commits;
    struct itm_link *older = disturbed.next;
    size_t next_changed = 0;
    for (size_t i = 0; !is_empty(&review->watches); i++) {
        struct itm_watch *watch = watch_at(review->watches.next);
        if (next_changed < review->changed_count && watch == review->changed[next_changed]) {
            next_changed++;
            wake(watch, LATER_DUTY, &calls);
        } else if (watch->standing == LEAVING_REVIEW) {
            wake(watch, FIRST_DUTY, &calls);
        } else if (i < review->examined && watch->standing == UNDER_REVIEW && verdicts_hold) {
            move(watch, &calm, CALM);
        } else {
            move(watch, older, DISTURBED);
        }
    }
    if (!review->changed_count && !is_empty(&disturbed))
        wake(watch_at(disturbed.next), FIRST_DUTY, &calls);
    unlock_and_call(&calls);
}

static ITM_NOINLINE void examine_in_transaction(struct review *review)
{
    _ITM_beginTransaction(pr_instrumentedCode | pr_hasNoIrrevocable | ITM_REVOCABLE_WITHOUT_CANCEL |
                          ITM_RUNTIMES_OWN);
    examine(itm_self, review);
    itm_commit(itm_self, itm_state(itm_self));
}

void itm_do_duty(void *unused)
{
    (void)unused;
    uint32_t duty = itm_sleeper(itm_self)->duty;
    if (!duty)
        return;
    itm_sleeper(itm_self)->duty = 0;
    struct review review;
    itm_mutex_lock(&mutex);
    if (begin_review(&review, duty)) {
        examine_in_transaction(&review);
        end_review(&review);
    }
}

void itm_review_all_sleepers(struct itm_tx *tx)
{
    struct review review;
    itm_mutex_lock(&mutex);
    disturb_all();
    if (begin_review(&review, FIRST_DUTY)) {
        examine(tx, &review);
        end_review(&review);
    }
}

void itm_wake_all_sleepers(void)
{
    if (!itm_count_sleepers())
        return;
    struct calls calls = {0};
    itm_mutex_lock(&mutex);
    disturb_all();
    while (!is_empty(&disturbed))
        wake(watch_at(disturbed.next), FIRST_DUTY, &calls);
    unlock_and_call(&calls);
}

/* The survivor may have forked in a signal handler, or in a hook, while it was signed up. */
void itm_sleepers_reset_in_child(struct itm_tx *survivor)
{
    enum itm_mutex_fate fate = itm_mutex_reset_in_child(&mutex);
    if (fate == ITM_MUTEX_IS_OURS || (fate == ITM_MUTEX_WAS_FREE && !count()))
        return;
    calm = (struct itm_link){&calm, &calm};
    blind = (struct itm_link){&blind, &blind};
    disturbed = (struct itm_link){&disturbed, &disturbed};
    itm_forget_watches();
    set_count(0);
    for (struct itm_watch *own = itm_sleeper(survivor)->watch; own; own = own->outer) {
        own->link = (struct itm_link){&own->link, &own->link};
        wake(own, 0, &(struct calls){0});
        set_count(count() + weight_of(own));
    }
}
