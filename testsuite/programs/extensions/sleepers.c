/* Many sleepers: which of them a commit wakes, and that none is forgotten. */
#include "common.h"

#include <itm-alt/queue.h>
#include <signal.h>
#include <stdlib.h>
#include <sys/mman.h>
#include <unistd.h>

enum {
    SLEEPERS = 16,
    LARGE = 40000
};

static struct line tokens, flag, taken, other;
static struct {
    long watched, neighbour;
} pair __attribute__((aligned(16)));
static long large[LARGE], done;
static pthread_t threads[SLEEPERS];
static struct itm_queue *queue;

static bool knows_its_writes(void)
{
    return !method_is("rtm") && !method_is("auto");
}

/* One at a time, so that none has had a conflict. */
static void start_sleepers(void (*body)(void), long count)
{
    for (long i = 0; i < count; i++) {
        threads[i] = start_thread(body);
        await_count(&runs, i + 1);
        sleep_ms(1);
    }
    sleep_ms(5);
}

static void join_sleepers(long count)
{
    for (long i = 0; i < count; i++)
        join_thread(threads[i]);
}

static void work(void)
{
    for (bool has_item = true; has_item;) {
        void *item;
        __transaction_atomic
        {
            count_up(&runs);
            has_item = itm_queue_pop_for(queue, &item, ITM_QUEUE_FOREVER);
        }
        count_up(&done);
    }
}

/* Each item takes a run that gets it and one that goes back to sleep. A wake-up that races with
 * falling asleep may cost another. */
static void a_push_does_not_wake_the_whole_pool(void)
{
    const long items = 20;
    queue = itm_queue_create(4);
    start_sleepers(work, SLEEPERS);
    for (long i = 1; i <= items; i++) {
        itm_queue_push(queue, NULL);
        await_count(&done, i);
        await_count(&runs, SLEEPERS + 2 * i);
        sleep_ms(1);
    }
    if (knows_its_writes())
        CHECK_BELOW(peek(&runs) - SLEEPERS, 6 * items);
    itm_queue_close(queue);
    join_sleepers(SLEEPERS);
}

static void wait_for_flag_and_write(void)
{
    __transaction_atomic
    {
        count_up(&runs);
        if (!flag.value)
            itm_retry();
        taken.value++;
    }
}

static void one_commit_lets_all_go_on(void)
{
    start_sleepers(wait_for_flag_and_write, SLEEPERS);
    commit_value(&flag, 1);
    join_sleepers(SLEEPERS);
    CHECK_EQ(taken.value, SLEEPERS);
}

static void wait_for_flag_and_cancel(void)
{
    __transaction_atomic
    {
        count_up(&runs);
        if (!flag.value)
            itm_retry();
        __transaction_cancel;
    }
}

static void a_sleeper_that_cancels_passes_the_wake_up_on(void)
{
    start_sleepers(wait_for_flag_and_cancel, SLEEPERS);
    commit_value(&flag, 1);
    join_sleepers(SLEEPERS);
}

static void wait_for_own_amount(void)
{
    long amount = count_up(&done);
    __transaction_atomic
    {
        count_up(&runs);
        if (tokens.value != amount)
            itm_retry();
        tokens.value++;
    }
}

static void sleepers_that_read_the_same_may_want_different_things(void)
{
    start_sleepers(wait_for_own_amount, SLEEPERS);
    commit_value(&tokens, 1);
    join_sleepers(SLEEPERS);
}

static void hold_up(int signal_number)
{
    (void)signal_number;
    count_up(&done);
    await_count(&taken.value, 1);
}

static void a_sleeper_held_up_in_a_signal_handler_holds_up_no_other(void)
{
    signal(SIGUSR1, hold_up);
    start_sleepers(wait_for_flag_and_write, 3);
    pthread_kill(threads[1], SIGUSR1);
    pthread_kill(threads[2], SIGUSR1);
    await_count(&done, 2);
    commit_value(&flag, 1);
    join_sleepers(3);
}

static void (*abort_hook)(void *);

static void wait_for_flag_with_hook(void)
{
    __transaction_atomic
    {
        count_up(&runs);
        itm_on_abort(abort_hook, NULL);
        if (!flag.value)
            itm_retry();
    }
}

/* The one with the hook has signed up last, and so is the first to be woken. */
static void wake_beside_hook(void (*hook)(void *))
{
    abort_hook = hook;
    start_sleepers(wait_for_flag_and_write, 1);
    threads[1] = start_sleeper(wait_for_flag_with_hook);
    commit_value(&flag, 1);
    join_sleepers(2);
}

static void wait_until_taken(void *unused)
{
    (void)unused;
    __transaction_atomic
    {
        if (!taken.value)
            itm_retry();
    }
}

static void a_sleeper_that_waits_in_an_abort_hook_holds_up_no_other(void)
{
    wake_beside_hook(wait_until_taken);
}

static void a_thread_that_ends_in_an_abort_hook_leaves_no_watch(void)
{
    wake_beside_hook(pthread_exit);
}

ITM_PURE NOINLINE static long *map_page(void)
{
    return (long *)mmap(NULL, 1, PROT_READ, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
}

static void unmap_page(void *page)
{
    munmap(page, 1);
}

static void wait_beside_own_page(void)
{
    __transaction_atomic
    {
        count_up(&runs);
        long *page = map_page();
        itm_on_abort(unmap_page, (void *)page);
        if (flag.value == *page)
            itm_retry();
    }
}

static void a_review_does_not_read_what_an_abort_hook_has_freed(void)
{
    start_sleepers(wait_beside_own_page, 1);
    __transaction_relaxed
    {
        unsafe_call();
        other.value++;
    }
    commit_value(&flag, 1);
    join_sleepers(1);
}

static void wait_for_watched(void)
{
    __transaction_atomic
    {
        count_up(&runs);
        if (!pair.watched)
            itm_retry();
    }
}

static void neighbours_and_irrevocable_commits_wake_nobody_needlessly(void)
{
    start_sleepers(wait_for_watched, 2);
    for (int i = 0; i < 20; i++) {
        __transaction_atomic
        {
            pair.neighbour++;
        }
        __transaction_relaxed
        {
            unsafe_call();
            other.value++;
        }
        sleep_us(100);
    }
    if (knows_its_writes())
        CHECK_EQ(peek(&runs), 2);
    __transaction_relaxed
    {
        unsafe_call();
        pair.watched = 1;
    }
    join_sleepers(2);
}

static void wait_for_any_of_many(void)
{
    __transaction_atomic
    {
        count_up(&runs);
        long sum = 0;
        for (int pass = 0; pass < 2; pass++)
            for (long i = 0; i < LARGE; i++)
                sum += large[i];
        if (!sum)
            itm_retry();
    }
}

/* It sleeps blind at first, and exactly after one more run. */
static void a_large_read_set_is_watched_exactly(void)
{
    start_sleepers(wait_for_any_of_many, 1);
    for (long i = 0; i < 50 || peek(&runs) < 2; i++) {
        commit_value(&other, i);
        sleep_us(200);
    }
    /* Under gl_wt, any commit also restarts a run that is under way. */
    if (knows_its_writes() && !method_is("gl_wt"))
        CHECK_BELOW(peek(&runs), 4);
    __transaction_atomic
    {
        large[LARGE / 3] = 1;
    }
    join_sleepers(1);
}

static uint32_t actions_without_retry;

/* As itm-gcc announces a transaction that cannot reach a retry. */
NOINLINE static void set_flag_without_retry(long value)
{
    actions_without_retry = _ITM_beginTransaction(pr_multiwayCode | pr_hasNoAbort |
                                                  pr_hasNoIrrevocable | pr_neverRetries);
    if (actions_without_retry & a_runInstrumentedCode)
        _ITM_WU8((uint64_t *)&flag.value, (uint64_t)value);
    else
        flag.value = value;
    _ITM_commitTransaction();
}

static void a_transaction_that_never_retries_is_plain_only_while_nobody_sleeps(void)
{
    for (int round = 0; round < 2; round++) {
        for (int i = 0; i < 1000; i++)
            set_flag_without_retry(0);
        if (method_is("gl"))
            CHECK(actions_without_retry & a_runUninstrumentedCode);
        poke(&runs, 0);
        start_sleepers(wait_for_flag_and_write, 1);
        for (int i = 0; i < 1000; i++)
            set_flag_without_retry(i == 999);
        join_sleepers(1);
    }
}

static void the_child_of_a_fork_has_no_sleepers(void)
{
    skip_if_emulated("QEMU cannot start threads in the child of a threaded process");
    start_sleepers(wait_for_flag_and_write, 4);
    pid_t child = fork();
    if (child == 0) {
        poke(&runs, 0);
        start_sleepers(wait_for_flag_and_write, 4);
    }
    commit_value(&flag, 1);
    join_sleepers(4);
    if (child == 0)
        _exit(EXIT_SUCCESS);
    check_child_succeeds(child);
}

TEST_CASES(CASE(a_push_does_not_wake_the_whole_pool), CASE(one_commit_lets_all_go_on),
           CASE(a_sleeper_that_cancels_passes_the_wake_up_on),
           CASE(sleepers_that_read_the_same_may_want_different_things),
           CASE(a_sleeper_held_up_in_a_signal_handler_holds_up_no_other),
           CASE(a_sleeper_that_waits_in_an_abort_hook_holds_up_no_other),
           CASE(a_thread_that_ends_in_an_abort_hook_leaves_no_watch),
           CASE(a_review_does_not_read_what_an_abort_hook_has_freed),
           CASE(neighbours_and_irrevocable_commits_wake_nobody_needlessly),
           CASE(a_large_read_set_is_watched_exactly),
           CASE(a_transaction_that_never_retries_is_plain_only_while_nobody_sleeps),
           CASE(the_child_of_a_fork_has_no_sleepers));
