/* A program with a mutex, for `itm-alt convert --mutex lock stock.c`. */
#include <pthread.h>
#include <stdio.h>

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static int stock = 1500;

/* Returns what is left, or -1. */
static int sell(int count)
{
    pthread_mutex_lock(&lock);
    if (stock < count) {
        pthread_mutex_unlock(&lock);
        return -1;
    }
    stock -= count;
    int left = stock;
    pthread_mutex_unlock(&lock);
    return left;
}

static void *sell_all(void *sales)
{
    while (sell(3) >= 0)
        ++*(int *)sales;
    return NULL;
}

int main(void)
{
    int mine = 0, theirs = 0;
    pthread_t other;
    if (pthread_create(&other, NULL, sell_all, &theirs))
        return 1;
    sell_all(&mine);
    pthread_join(other, NULL);
    printf("%d sales, %d left.\n", mine + theirs, stock);
    return 0;
}
