/* itm_or_else: take from whichever queue has an item, preferring the urgent one. */
#include <itm-alt/queue.h>
#include <stdio.h>
#include <stdlib.h>

static struct itm_queue *urgent, *routine;

ITM_SAFE static void take_urgent(void *job)
{
    *(const char **)job = itm_queue_pop(urgent);
}

ITM_SAFE static void take_routine(void *job)
{
    *(const char **)job = itm_queue_pop(routine);
}

int main(void)
{
    urgent = itm_queue_create(4);
    routine = itm_queue_create(4);
    if (!urgent || !routine)
        return EXIT_FAILURE;
    itm_queue_push(routine, "Water the plants.");
    itm_queue_push(urgent, "Put out the fire.");

    for (int i = 0; i < 2; i++) {
        const char *job;
        itm_or_else(take_urgent, take_routine, &job); /* would sleep if both were empty */
        puts(job);
    }
    itm_queue_destroy(urgent);
    itm_queue_destroy(routine);
}
