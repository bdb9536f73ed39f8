/* The queue, against a model and among threads. */
#include "common.h"

#include <itm-alt/queue.h>

static struct itm_queue *queue, *second_queue;

static void impossible_capacities_are_refused(void)
{
    CHECK(!itm_queue_create(0));
    CHECK(!itm_queue_create(SIZE_MAX));
    CHECK(!itm_queue_create(SIZE_MAX / 64 + 2));
    itm_queue_destroy(NULL);
}

/* Items are numbered from 0, so two counts are the whole model. They follow every cancel. */
static long pushed, popped, capacity;

ITM_SAFE NOINLINE static void push_or_pop(bool push)
{
    void *item = &item;
    if (push) {
        bool has_room = pushed - popped < capacity;
        CHECK_EQ(itm_queue_try_push(queue, (void *)pushed), has_room);
        pushed += has_room;
    } else if (itm_queue_try_pop(queue, &item)) {
        CHECK_BELOW(popped, pushed);
        CHECK_EQ(item, popped++);
    } else {
        CHECK(popped == pushed && item == &item);
    }
    CHECK_EQ(itm_queue_size(queue), pushed - popped);
}

NOINLINE static void three_steps(uint64_t choices)
{
    __transaction_atomic
    {
        for (int i = 0; i < 3; i++)
            push_or_pop(choices >> i & 1);
        if (choices % 3 == 0)
            __transaction_cancel;
    }
}

static void it_follows_a_model(void)
{
    uint64_t seed = 1;
    for (capacity = 1; capacity <= 9; capacity++) {
        queue = itm_queue_create((size_t)capacity);
        pushed = popped = 0;
        for (long i = scaled(200); i > 0; i--) {
            push_or_pop(next_random(&seed) & 1);
            three_steps(next_random(&seed));
        }
        itm_queue_destroy(queue);
    }
}

static void the_timed_forms_give_up(void)
{
    void *item = NULL;
    long start = now_ms();
    queue = itm_queue_create(1);
    CHECK(!itm_queue_pop_for(queue, &item, MILLISECONDS(3)));
    CHECK(itm_queue_push_for(queue, (void *)1, AN_HOUR));
    CHECK(!itm_queue_push_for(queue, (void *)2, MILLISECONDS(3)));
    CHECK(now_ms() - start >= 6);
    CHECK(itm_queue_pop_for(queue, &item, AN_HOUR));
    CHECK_EQ(item, 1);
}

static void the_try_forms_work_when_irrevocable(void)
{
    void *item;
    queue = itm_queue_create(1);
    __transaction_relaxed
    {
        unsafe_call();
        CHECK(!itm_queue_try_pop(queue, &item));
        CHECK(itm_queue_try_push(queue, NULL));
        CHECK(!itm_queue_try_push(queue, NULL));
    }
}

static void move_item(void)
{
    __transaction_atomic
    {
        count_up(&runs);
        itm_queue_push(second_queue, itm_queue_pop(queue));
    }
}

static void a_blocked_move_takes_nothing(void)
{
    queue = itm_queue_create(1);
    second_queue = itm_queue_create(1);
    itm_queue_push(queue, (void *)2);
    itm_queue_push(second_queue, (void *)1);
    pthread_t mover = start_sleeper(move_item);
    CHECK_EQ(itm_queue_size(queue), 1);
    CHECK_EQ(itm_queue_pop(second_queue), 1);
    CHECK_EQ(itm_queue_pop(second_queue), 2);
    join_thread(mover);
    CHECK_EQ(itm_queue_size(queue), 0);
}

enum {
    PRODUCERS = CROWD / 2,
    MOST_ITEMS = 200
};

#define ITEMS_EACH scaled(MOST_ITEMS)
static long deliveries[PRODUCERS * MOST_ITEMS];

static void produce(long producer)
{
    for (long i = 0, count = ITEMS_EACH; i < count; i++) {
        void *item = (void *)(i * PRODUCERS + producer);
        if (i % 2)
            itm_queue_push(queue, item);
        else
            CHECK(itm_queue_push_for(queue, item, AN_HOUR));
    }
}

static void consume(void)
{
    long latest[PRODUCERS] = {0};
    for (long i = ITEMS_EACH; i > 0; i--) {
        void *item;
        if (i % 2)
            item = itm_queue_pop(queue);
        else
            CHECK(itm_queue_pop_for(queue, &item, AN_HOUR));
        long number = (long)item;
        CHECK(number >= latest[number % PRODUCERS]);
        latest[number % PRODUCERS] = number;
        CHECK_EQ(count_up(&deliveries[number]), 1);
    }
}

static void produce_or_consume(long thread)
{
    if (thread < PRODUCERS)
        produce(thread);
    else
        consume();
}

static void a_crowd_gets_each_item_once_and_in_order(void)
{
    for (size_t size = 1; size < 10; size += 6) {
        queue = itm_queue_create(size);
        memset(deliveries, 0, sizeof deliveries);
        run_threads(CROWD, produce_or_consume);
        CHECK_EQ(itm_queue_size(queue), 0);
        itm_queue_destroy(queue);
    }
}

NOINLINE static void use_one_end(bool push)
{
    __transaction_atomic
    {
        if (push)
            itm_queue_push(queue, NULL);
        else
            itm_queue_pop(queue);
        overlap_and_count_restarts();
    }
}

static void use_own_end(long thread)
{
    for (long i = 0; i < MOST_ITEMS / 2; i++)
        use_one_end(thread);
}

static void a_producer_and_a_consumer_do_not_conflict(void)
{
    queue = itm_queue_create(MOST_ITEMS);
    use_own_end(true);
    run_threads(2, use_own_end);
    CHECK_EQ(itm_queue_size(queue), MOST_ITEMS / 2);
    if (method_has_parallel_writers())
        CHECK_EQ(restarts, 0);
}

static void a_closed_queue_can_be_drained(void)
{
    void *item = NULL;
    queue = itm_queue_create(3);
    itm_queue_push(queue, &item);
    itm_queue_push(queue, &runs);
    __transaction_atomic
    {
        itm_queue_close(queue);
        if (always)
            __transaction_cancel;
    }
    CHECK(!itm_queue_is_closed(queue));
    itm_queue_close(queue);
    itm_queue_close(queue);
    CHECK(itm_queue_is_closed(queue));
    CHECK(!itm_queue_try_push(queue, NULL) && !itm_queue_push_for(queue, NULL, ITM_QUEUE_FOREVER));
    CHECK_EQ(itm_queue_size(queue), 2);
    CHECK(itm_queue_pop(queue) == &item);
    CHECK(itm_queue_pop_for(queue, &item, ITM_QUEUE_FOREVER) && item == &runs);
    CHECK(!itm_queue_pop_for(queue, &item, ITM_QUEUE_FOREVER) && !itm_queue_pop(queue));
    CHECK(!itm_queue_try_push(queue, NULL));
}

static void use_until_closed(long thread)
{
    void *item;
    if (thread == 0) {
        await_count(&popped, scaled(300));
        itm_queue_close(queue);
    } else if (thread % 2) {
        while (itm_queue_push_for(queue, NULL, ITM_QUEUE_FOREVER))
            count_up(&pushed);
    } else {
        while (itm_queue_pop_for(queue, &item, ITM_QUEUE_FOREVER))
            count_up(&popped);
    }
}

static void closing_wakes_everyone_and_loses_nothing(void)
{
    queue = itm_queue_create(2);
    run_threads(2 * CROWD, use_until_closed);
    CHECK_EQ(pushed, popped);
}

static void push_when_closed(void)
{
    queue = itm_queue_create(1);
    itm_queue_close(queue);
    itm_queue_push(queue, NULL);
}

TEST_CASES(CASE(a_closed_queue_can_be_drained), CASE(closing_wakes_everyone_and_loses_nothing),
           DEATH_CASE(push_when_closed, "the queue is closed"),
           CASE(impossible_capacities_are_refused), CASE(it_follows_a_model),
           CASE(the_timed_forms_give_up), CASE(the_try_forms_work_when_irrevocable),
           CASE(a_blocked_move_takes_nothing), CASE(a_crowd_gets_each_item_once_and_in_order),
           CASE(a_producer_and_a_consumer_do_not_conflict));
