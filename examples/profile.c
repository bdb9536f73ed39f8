/* A transaction with a hidden side effect, and how the profiler shows it:
 *
 *     gcc -O2 -fgnu-tm -pthread profile.c -o profile $(pkg-config --cflags --libs itm-alt)
 *     ITM_STATS=1 ./profile
 */
#include <itm-alt/stats.h>

#include <inttypes.h>
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>

enum {
    PRODUCTS = 64,
    SALES_PER_THREAD = 100000
};

static long stock[PRODUCTS];
static long sales;
static char banner[32];

static void restock(int product)
{
    __transaction_atomic
    {
        stock[product] += 2 * SALES_PER_THREAD;
    }
}

/* snprintf is not transaction-safe, so every hundredth sale stops all other threads. */
__attribute__((noinline)) static void record_sale(int product)
{
    __transaction_relaxed
    {
        stock[product]--;
        if (++sales % 100 == 0)
            snprintf(banner, sizeof banner, "%ld sold", sales);
    }
}

static void *sell(void *unused)
{
    for (int i = 0; i < SALES_PER_THREAD; i++)
        record_sale(i % PRODUCTS);
    return unused;
}

int main(void)
{
    for (int product = 0; product < PRODUCTS; product++)
        restock(product);
    itm_stats_reset(); /* leaves the set-up out of the profile */

    pthread_t colleague;
    if (pthread_create(&colleague, NULL, sell, NULL)) {
        fputs("profile: cannot start a thread\n", stderr);
        return EXIT_FAILURE;
    }
    sell(NULL);
    pthread_join(colleague, NULL);

    struct itm_stats stats;
    if (itm_stats_read(&stats, sizeof stats))
        printf("%" PRIu64 " commits, %" PRIu64 " of them irrevocable\n", stats.commits,
               stats.irrevocable);
    else
        printf("%s. Set ITM_STATS=1 to see the profile.\n", banner);
    return EXIT_SUCCESS;
}
