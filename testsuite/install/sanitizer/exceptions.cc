// Exceptions in and out of transactions, new and delete, without a race.
#include "common.h"

#include <stdexcept>

constexpr long rounds = 200;

static long *cell, commits;

// The exception commits, and hands over what the transaction has unlinked.
NOINLINE static void swap_and_throw(long *fresh, bool cancel)
{
    __transaction_atomic
    {
        long *old = cell;
        cell = fresh;
        commits++;
        if (cancel)
            __transaction_cancel;
        throw old;
    }
    delete fresh;
}

NOINLINE static void catch_inside(bool cancel)
{
    __transaction_atomic
    {
        try {
            delete cell;
            cell = new long(7);
            throw std::runtime_error("caught inside");
        } catch (...) {
            commits++;
        }
        if (cancel)
            __transaction_cancel;
    }
}

static void work()
{
    for (long i = 0; i < rounds; i++) {
        try {
            swap_and_throw(new long(7), i % 2);
        } catch (long *old) {
            require(!old || *old == 7);
            delete old;
        }
        catch_inside(i % 2);
    }
}

int main()
{
    run_together(work, work);
    require(commits == 2 * rounds);
    puts(_ITM_libraryVersion());
}
