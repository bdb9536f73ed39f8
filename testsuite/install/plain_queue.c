/* Built without -fgnu-tm: waits at both ends of a queue, and prints the sum of what went through.
 */
#include <itm-alt/queue.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    ITEMS = 100,
    MILLISECOND = 1000000
};

static void *produce(void *queue)
{
    for (uintptr_t item = 1; item <= ITEMS; item++)
        itm_queue_push(queue, (void *)item);
    return NULL;
}

int main(void)
{
    struct itm_queue *queue = itm_queue_create(1);
    void *item;
    pthread_t producer;
    if (itm_queue_pop_for(queue, &item, MILLISECOND) ||
        pthread_create(&producer, NULL, produce, queue))
        return EXIT_FAILURE;
    size_t sum = 0;
    for (int i = 0; i < ITEMS; i++)
        sum += (uintptr_t)itm_queue_pop(queue);
    printf("%zu\n", sum);
    return pthread_join(producer, NULL);
}
