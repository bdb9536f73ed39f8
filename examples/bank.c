/* Threads move money between accounts, each transfer in a transaction. There is nothing here that
 * is specific to libitm-alt:
 *
 *     gcc -O2 -fgnu-tm -pthread bank.c -o bank && itm-alt compare ./bank
 */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    ACCOUNTS = 16384,
    OPENING_BALANCE = 100,
    THREADS = 2,
    TRANSFERS_PER_THREAD = 2000000
};

static long balance[ACCOUNTS];

static void transfer(unsigned from, unsigned to, long amount)
{
    __transaction_atomic
    {
        if (balance[from] >= amount) {
            balance[from] -= amount;
            balance[to] += amount;
        }
    }
}

static void *teller(void *seed)
{
    unsigned long random = *(unsigned long *)seed;
    for (long i = 0; i < TRANSFERS_PER_THREAD; i++) {
        random = random * 6364136223846793005UL + 1442695040888963407UL;
        transfer((random >> 48) % ACCOUNTS, (random >> 32) % ACCOUNTS, 1 + i % 4);
    }
    return NULL;
}

int main(void)
{
    for (int i = 0; i < ACCOUNTS; i++)
        balance[i] = OPENING_BALANCE;

    pthread_t threads[THREADS];
    unsigned long seeds[THREADS];
    for (unsigned i = 0; i < THREADS; i++) {
        seeds[i] = i;
        if (pthread_create(&threads[i], NULL, teller, &seeds[i])) {
            fputs("bank: cannot start a thread\n", stderr);
            return EXIT_FAILURE;
        }
    }
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);

    long total = 0;
    for (int i = 0; i < ACCOUNTS; i++)
        total += balance[i];
    printf("The bank holds %ld, and opened with %d.\n", total, ACCOUNTS * OPENING_BALANCE);
    return total == (long)ACCOUNTS * OPENING_BALANCE ? EXIT_SUCCESS : EXIT_FAILURE;
}
