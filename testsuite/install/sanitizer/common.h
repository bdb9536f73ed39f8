/* What the programs that run under ThreadSanitizer share. */
#ifndef COMMON_H
#define COMMON_H

#include <libitm.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

#define NOINLINE __attribute__((noinline))

/* `if (never) __transaction_cancel;` keeps a transaction on its instrumented path. */
bool always = true, never;

ITM_PURE static inline void require(bool condition)
{
    if (!condition)
        abort();
}

static void *call(void *function)
{
    ((void (*)(void))function)();
    return NULL;
}

static void run_together(void (*one)(void), void (*other)(void))
{
    pthread_t threads[2];
    require(!pthread_create(&threads[0], NULL, call, (void *)one));
    require(!pthread_create(&threads[1], NULL, call, (void *)other));
    require(!pthread_join(threads[0], NULL) && !pthread_join(threads[1], NULL));
}

/* The sanitizer learns no order from this. */
static inline void take_turn(int turn, void (*work)(void))
{
    static int current;
    while (__atomic_load_n(&current, __ATOMIC_RELAXED) != turn)
        usleep(100);
    work();
    __atomic_store_n(&current, turn + 1, __ATOMIC_RELAXED);
}

#endif
