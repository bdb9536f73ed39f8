/* The queue: a producer that is held back by its consumer. */
#include "spawn.h"

#include <itm-alt/queue.h>

static struct itm_queue *words;

static void *produce(void *unused)
{
    static char *const text[] = {"Never", " more", " than", " two", " ahead.\n", NULL};
    for (size_t i = 0; i < sizeof text / sizeof *text; i++)
        itm_queue_push(words, text[i]);
    return unused;
}

int main(void)
{
    words = itm_queue_create(2);
    if (!words)
        return EXIT_FAILURE;
    pthread_t producer = start_thread(produce);
    for (const char *word; (word = itm_queue_pop(words));)
        fputs(word, stdout);
    pthread_join(producer, NULL);

    void *word;
    if (!itm_queue_pop_for(words, &word, 10000000))
        puts("Nothing more within 10 ms.");
    itm_queue_destroy(words);
}
