/* The queue: a producer that is held back by its consumer. */
#include "spawn.h"

#include <itm-alt/queue.h>

static struct itm_queue *words;

static void *produce(void *unused)
{
    static char *const text[] = {"Never", " more", " than", " two", " ahead.\n"};
    for (size_t i = 0; i < sizeof text / sizeof *text; i++)
        itm_queue_push(words, text[i]);
    itm_queue_close(words);
    return unused;
}

int main(void)
{
    words = itm_queue_create(2);
    if (!words)
        return EXIT_FAILURE;
    void *early;
    if (!itm_queue_pop_for(words, &early, 10000000))
        puts("Nothing within 10 ms.");

    pthread_t producer = start_thread(produce);
    for (void *word; itm_queue_pop_for(words, &word, ITM_QUEUE_FOREVER);)
        fputs(word, stdout);
    pthread_join(producer, NULL);
    itm_queue_destroy(words);
}
