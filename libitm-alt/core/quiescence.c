#include "core/quiescence.h"

#include "core/wait.h"

struct itm_clock itm_clock;

void itm_wait_for_snapshots(const struct itm_tx *tx, uint64_t time)
{
    struct itm_waiter waiter = {0};
    struct itm_tx *thread;
    ITM_FOR_EACH_THREAD (thread)
        while (thread != tx && itm_is_behind(thread, time))
            itm_wait(&waiter);
}
