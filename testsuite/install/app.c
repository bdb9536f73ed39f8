/* An ordinary user of -fgnu-tm. Prints the runtime that serves it, and fails if the sum is wrong.
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

const char *_ITM_libraryVersion(void);

enum {
    THREADS = 3,
    ROUNDS = 200
};

static long total;

__attribute__((noinline)) static void add(long amount)
{
    __transaction_atomic /* the only site */
    {
        total += amount;
        if (amount < 0)
            __transaction_cancel;
    }
}

static void *work(void *unused)
{
    for (long i = 0; i < ROUNDS; i++)
        add(1);
    return unused;
}

int main(void)
{
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        if (pthread_create(&threads[i], NULL, work, NULL))
            return EXIT_FAILURE;
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    /* Only now: GCC's libitm sometimes aborts if a cancel meets other threads. */
    for (long i = 0; i < ROUNDS; i++)
        add(-1);
    puts(_ITM_libraryVersion());
    return total == THREADS * ROUNDS ? EXIT_SUCCESS : EXIT_FAILURE;
}
