/* Starts the examples' threads. */
#ifndef SPAWN_H
#define SPAWN_H

#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

static inline pthread_t start_thread(void *(*body)(void *))
{
    pthread_t thread;
    if (pthread_create(&thread, NULL, body, NULL)) {
        fputs("cannot start a thread\n", stderr);
        exit(EXIT_FAILURE);
    }
    return thread;
}

/* Runs `body` in that many threads at once, and waits for them. */
static inline void run_threads(int count, void *(*body)(void *))
{
    pthread_t threads[count];
    for (int i = 0; i < count; i++)
        threads[i] = start_thread(body);
    for (int i = 0; i < count; i++)
        pthread_join(threads[i], NULL);
}

#endif
