/* Litmus tests of data that moves between transactional and direct use. */
#include "litmus.h"

#include <stdlib.h>
#include <sys/mman.h>

enum {
    PAGE_WORDS = 512,
    STRIDE = 64,
    POISON = -1000 * 1000 * 1000
};

#define HANDOVERS scaled(40)

static long *shared_page;
static long visits, finished;

static void visit(void)
{
    __transaction_atomic
    {
        long *page = shared_page;
        if (page) {
            count_up(&visits);
            for (int i = 0; i < PAGE_WORDS; i += STRIDE) {
                long value = read_slowly(&page[i]);
                CHECK(value > 0);
                page[i] = value + 1;
            }
        }
    }
}

static void visit_until_finished(void)
{
    while (!peek(&finished)) {
        visit();
        dawdle();
    }
}

static void fill_directly(long *page, long value)
{
    for (int i = 0; i < PAGE_WORDS; i += STRIDE)
        poke(&page[i], value);
}

/* A late write-back, a late undo or a half-done commit would leave the words unequal. */
static void check_uniform(const long *page, long value)
{
    for (int i = 0; i < PAGE_WORDS; i += STRIDE)
        CHECK_EQ(peek(&page[i]), value);
}

/* Visitors check that they see the direct writes that came before. */
static void publish(long *page)
{
    long before = peek(&visits);
    fill_directly(page, 1);
    __transaction_atomic
    {
        shared_page = page;
    }
    await_count(&visits, before + 1);
}

static void use_privately(long *page)
{
    check_uniform(page, peek(&page[0]));
    fill_directly(page, POISON);
    sleep_us(100);
    check_uniform(page, POISON);
}

static void with_visitors(void (*handover)(void))
{
    pthread_t visitors[THREADS - 1];
    for (size_t i = 0; i < LENGTH(visitors); i++)
        visitors[i] = start_thread(visit_until_finished);
    for (long i = HANDOVERS; i > 0; i--)
        handover();
    poke(&finished, true);
    for (size_t i = 0; i < LENGTH(visitors); i++)
        join_thread(visitors[i]);
}

NOINLINE static void unlink_page(void)
{
    __transaction_atomic
    {
        shared_page = NULL;
    }
}

static long fixed_page[PAGE_WORDS];

static void hand_over_directly(void)
{
    publish(fixed_page);
    unlink_page();
    use_privately(fixed_page);
}

static void direct_privatization(void)
{
    with_visitors(hand_over_directly);
}

NOINLINE static bool is_linked(void)
{
    __transaction_atomic
    {
        return shared_page != NULL;
    }
}

/* Another thread unlinks. This one learns of it in a read-only transaction, which may end before
 * the other's commit has returned. */
static void hand_over_by_proxy(void)
{
    publish(fixed_page);
    pthread_t proxy = start_thread(unlink_page);
    while (is_linked())
        dawdle();
    use_privately(fixed_page);
    join_thread(proxy);
}

static void privatization_by_proxy(void)
{
    with_visitors(hand_over_by_proxy);
}

static long *map_page(void)
{
    long *page =
        mmap(NULL, sizeof fixed_page, PROT_READ | PROT_WRITE, MAP_PRIVATE | MAP_ANONYMOUS, -1, 0);
    CHECK(page != MAP_FAILED);
    return page;
}

static void unmap_page(void *page)
{
    CHECK_EQ(munmap(page, sizeof fixed_page), 0);
    /* Gives a straggler time to fault before the address is mapped again. */
    sleep_us(100);
}

static void hand_over_and_unmap(void)
{
    long *page = map_page();
    publish(page);
    unlink_page();
    unmap_page(page);
}

static void privatization_then_munmap(void)
{
    with_visitors(hand_over_and_unmap);
}

static void unmap_in_commit_action(void)
{
    publish(map_page());
    __transaction_atomic
    {
        _ITM_addUserCommitAction(unmap_page, _ITM_noTransactionId, shared_page);
        shared_page = NULL;
    }
}

static void commit_action_runs_after_privatization(void)
{
    with_visitors(unmap_in_commit_action);
}

static void free_and_reuse(void)
{
    publish(malloc(sizeof fixed_page));
    __transaction_atomic
    {
        free(shared_page);
        shared_page = NULL;
    }
    long *reused = calloc(PAGE_WORDS, sizeof *reused);
    use_privately(reused);
    free(reused);
}

static void freed_block_is_reused(void)
{
    with_visitors(free_and_reuse);
}

static struct line messages[THREADS], latest[THREADS], acknowledged[THREADS];

/* Each thread writes its message directly, then announces it; its neighbour reads it directly. */
static void pass_message(long thread, long round)
{
    long neighbour = (thread + 1) % THREADS, mine_is_read, announced;
    (void)round;
    __transaction_atomic
    {
        mine_is_read = acknowledged[thread].value == read_slowly(&latest[thread].value);
        announced = latest[neighbour].value - read_slowly(&acknowledged[neighbour].value);
    }
    if (mine_is_read) {
        messages[thread].value++;
        __transaction_atomic
        {
            latest[thread].value++;
        }
    }
    if (announced) {
        CHECK_EQ(messages[neighbour].value, peek(&acknowledged[neighbour].value) + 1);
        __transaction_atomic
        {
            acknowledged[neighbour].value++;
        }
    }
}

static void publication(void)
{
    run_litmus(pass_message);
    long delivered = 0;
    for (int i = 0; i < THREADS; i++)
        delivered += acknowledged[i].value;
    CHECK(delivered > 0);
}

TEST_CASES(CASE(publication), CASE(direct_privatization), CASE(privatization_by_proxy),
           CASE(privatization_then_munmap), CASE(commit_action_runs_after_privatization),
           CASE(freed_block_is_reused));
