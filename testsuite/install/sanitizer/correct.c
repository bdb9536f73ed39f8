/* Programs without a race, in which only transactions order the threads. It needs no extension. */
#include "common.h"

enum {
    ROUNDS = 200
};

static long counter, table[8];

ITM_SAFE NOINLINE static void add(long amount)
{
    __transaction_atomic
    {
        counter += amount;
        if (amount > 1)
            __transaction_cancel;
    }
}

NOINLINE static void count_simply(void)
{
    __transaction_atomic
    {
        counter++;
    }
}

NOINLINE static void count_nested(bool cancel)
{
    __transaction_atomic
    {
        add(1);
        add(100);
        memmove(table + 1, table, (6 + (size_t)always) * sizeof *table);
        memset(table, 1, 7 + (size_t)always);
        if (cancel)
            __transaction_cancel;
    }
}

__attribute__((noipa)) static void count_unsafely(void)
{
    counter += getpid() > 0;
}

NOINLINE static void count_relaxed(bool is_unsafe)
{
    __transaction_relaxed
    {
        counter--;
        if (is_unsafe)
            count_unsafely();
        else
            counter++;
    }
}

static void count(void)
{
    for (int i = 0; i < ROUNDS; i++) {
        count_simply();
        add(1);
        count_nested(i % 2);
        count_relaxed(i % 2);
    }
}

static long *mailbox;

NOINLINE static bool publish(long *block)
{
    __transaction_atomic
    {
        if (mailbox)
            __transaction_cancel;
        mailbox = block;
        return true;
    }
    return false;
}

NOINLINE static void touch_if_there(void)
{
    __transaction_atomic
    {
        if (mailbox)
            mailbox[1]++;
    }
}

NOINLINE static long *privatize(void)
{
    __transaction_atomic
    {
        long *block = mailbox;
        mailbox = NULL;
        return block;
    }
}

NOINLINE static void free_in_transaction(long *block, bool cancel)
{
    __transaction_atomic
    {
        free(block);
        if (cancel)
            __transaction_cancel;
    }
}

static void send(void)
{
    for (long i = 0; i < ROUNDS; i++) {
        long *block = malloc(2 * sizeof *block);
        block[0] = block[1] = i;
        while (!publish(block))
            usleep(10);
        touch_if_there();
    }
}

static void receive(void)
{
    for (long i = 0; i < ROUNDS; i++) {
        long *block;
        while (!(block = privatize()))
            usleep(10);
        require(block[0] == i && block[1]-- >= i);
        free_in_transaction(block, true);
        if (i % 2)
            free(block);
        else
            free_in_transaction(block, false);
    }
}

/* The logs outgrow their homes, so their buffers pass from thread to thread. */
static long large[4000];

static void write_much(void)
{
    __transaction_atomic
    {
        for (size_t i = 0; i < sizeof large / sizeof *large; i++)
            large[i]++;
        if (never)
            __transaction_cancel;
    }
}

static void write_first(void)
{
    take_turn(0, write_much);
}

static void write_second(void)
{
    take_turn(1, write_much);
}

int main(void)
{
    run_together(count, count);
    require(counter == 5 * ROUNDS);
    run_together(send, receive);
    run_together(write_first, write_second);
    require(large[0] == 2);
    puts(_ITM_libraryVersion());
}
