/* What converted.c and refused.c share, with a section of its own. */
#ifndef SHARED_H
#define SHARED_H

#include <pthread.h>

#define LARGER(a, b) ((a) > (b) ? (a) : (b))
#define REPEAT(count) for (int i = 0; i < (count); i++)

struct point {
    long x, y;
};

struct account {
    pthread_mutex_t lock;
    long balance;
    volatile int visits;
    struct point place;
    char name[8];
};

static inline long balance_of(struct account *account)
{
    pthread_mutex_lock(&account->lock);
    long balance = account->balance;
    pthread_mutex_unlock(&account->lock);
    return balance;
}

#endif
