/* The extensions, without a race: only their transactions order the threads. */
#include "common.h"

#include <itm-alt/map.h>
#include <itm-alt/queue.h>
#include <itm-alt/tools.h>

enum {
    ROUNDS = 200
};

static long *new_cell(long value)
{
    long *cell = malloc(sizeof *cell);
    *cell = value;
    return cell;
}

static long turn, baton;

NOINLINE static void await_turn(long mine)
{
    __transaction_atomic
    {
        if (turn != mine)
            itm_retry();
    }
}

static void relay(long first)
{
    for (long i = first; i < ROUNDS; i += 2) {
        await_turn(i);
        require(baton++ == i);
        itm_add(&turn, 1);
    }
}

static void relay_even(void)
{
    relay(0);
}

static void relay_odd(void)
{
    relay(1);
}

static struct itm_queue *queue;

static void produce(void)
{
    for (long i = 0; i < ROUNDS; i++)
        itm_queue_push(queue, new_cell(i));
}

static void consume(void)
{
    for (long i = 0; i < ROUNDS; i++) {
        long *cell = itm_queue_pop(queue);
        require(*cell == i);
        free(cell);
    }
}

static struct itm_map *map;

static void swap_cells(void)
{
    for (long i = 0; i < ROUNDS; i++) {
        void *old;
        long key = i % 50;
        if (i % 2)
            itm_map_exchange(map, (uint64_t)key, new_cell(key), &old);
        else
            itm_map_exchange_bytes(map, &key, sizeof key, new_cell(key), &old);
        require(!old || *(long *)old == key);
        free(old);
    }
}

static long *slot, rollbacks;

/* The hook of a commit owns what that has unlinked. */
static void check_and_free(long *cell)
{
    require(!cell || *cell == 7);
    free(cell);
}

static void count_rollback(long *cell)
{
    itm_add(&rollbacks, *cell / 7);
    free(cell);
}

NOINLINE static void replace(long *cell, bool cancel)
{
    __transaction_atomic
    {
        ITM_ON_COMMIT(check_and_free, slot);
        ITM_ON_ABORT(count_rollback, cell);
        slot = cell;
        if (cancel)
            __transaction_cancel;
    }
}

static void replace_often(void)
{
    for (long i = 0; i < ROUNDS; i++)
        replace(new_cell(7), i % 2);
}

int main(void)
{
    queue = itm_queue_create(2);
    map = itm_map_create();
    run_together(relay_even, relay_odd);
    run_together(produce, consume);
    run_together(swap_cells, swap_cells);
    run_together(replace_often, replace_often);
    require(baton == ROUNDS && itm_map_size(map) == 50 && rollbacks == ROUNDS);
    puts(_ITM_libraryVersion());
}
