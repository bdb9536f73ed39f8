// Checks that a new and its delete follow commits and cancels.
#ifndef OPERATOR_PAIRS_H
#define OPERATOR_PAIRS_H

#include "harness/harness.h"

static long objects_alive;
static void *block;

using Step = void (*)() transaction_safe;

NOINLINE static void transact(Step step, bool cancel)
{
    __transaction_atomic
    {
        step();
        if (cancel)
            __transaction_cancel;
    }
}

static void check_pair(Step create, Step destroy, long objects)
{
    transact(create, true);
    CHECK_EQ(watched_blocks_alive() + objects_alive, 0);
    transact(create, false);
    transact(destroy, true);
    CHECK_EQ(watched_blocks_alive(), 1);
    CHECK_EQ(objects_alive, objects);
    transact(destroy, false);
    CHECK_EQ(watched_blocks_alive() + objects_alive, 0);
}

#endif
