/* Every section here can be converted, and the program prints the same before and after. A comment
 * marks those that must become relaxed transactions. */
#include "shared.h"

#include <assert.h>
#include <errno.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

enum {
    THREADS = 6,
    ROUNDS = 500
};

static pthread_mutex_t lock = PTHREAD_MUTEX_INITIALIZER;
static pthread_mutex_t other = PTHREAD_MUTEX_INITIALIZER;
static long total, largest, others, n = 1000;
static struct account accounts[2] = {{.lock = PTHREAD_MUTEX_INITIALIZER, .name = "one"},
                                     {.lock = PTHREAD_MUTEX_INITIALIZER, .name = "two"}};

static void grow(long amount)
{
    total += amount;
}

static void several_sections(long amount)
{
    pthread_mutex_lock(&lock);
    grow(amount);
#ifdef NOT_DEFINED
    grow(1);
#endif
    pthread_mutex_unlock(&lock);
    pthread_mutex_lock(&other);
    (void)pthread_mutex_lock(&lock);
    largest = LARGER(largest, amount);
    (void)pthread_mutex_unlock(&lock);
    others++;
    pthread_mutex_unlock(&other);
}

static void returns_nothing(int skip)
{
    pthread_mutex_lock(&lock);
    if (skip) {
        pthread_mutex_unlock(&lock);
        return;
    }
    total++;
    pthread_mutex_unlock(&lock);
}

static void transfer(struct account *from, struct account *to, long amount)
{
    pthread_mutex_lock(&accounts[0].lock);
    pthread_mutex_lock(&accounts[1].lock);
    from->balance -= amount;
    to->balance += amount;
    pthread_mutex_unlock(&accounts[1].lock);
    pthread_mutex_unlock(&accounts[0].lock);
}

static int goes_out(struct account *account, long amount)
{
    int status = -1;
    if (pthread_mutex_lock(&account->lock) != 0)
        return -2;
    if (amount % 2)
        goto out;
    account->place.x += amount;
    status = 0;
out:
    if (pthread_mutex_unlock(&account->lock))
        abort();
    return status;
}

static void loops(void)
{
    for (int round = 0; round < 5; round++) {
        pthread_mutex_lock(&lock);
        if (round == 1) {
            pthread_mutex_unlock(&lock);
            continue;
        } else if (round == 3) {
            pthread_mutex_unlock(&lock);
            break;
        }
        REPEAT(4)
        {
            if (i == 2)
                break;
            total++;
        }
        pthread_mutex_unlock(&lock);
    }
}

static void unlocks_in_branches(int way)
{
    int rc = pthread_mutex_lock(&lock); /* relaxed */
    assert(rc == 0);
    switch (way) {
    case 0:
        total++;
        __attribute__((fallthrough));
    case 1:
        total++;
        pthread_mutex_unlock(&lock);
        break;
    default:
        total += (long)strlen(accounts[way % 2].name);
        if (way > 2) // NOLINT(bugprone-branch-clone)
            pthread_mutex_unlock(&lock);
        else
            pthread_mutex_unlock(&lock);
    }
}

static void visit(struct account *account)
{
    int rc;
    if ((rc = pthread_mutex_lock(&account->lock)) != 0) /* relaxed */
        exit(rc);
    account->visits++;
    rc = pthread_mutex_unlock(&account->lock);
    if (rc)
        exit(rc);
}

static void *work(void *unused)
{
    for (int i = 0; i < ROUNDS; i++) {
        several_sections(i);
        returns_nothing(i % 3);
        transfer(&accounts[i % 2], &accounts[1 - i % 2], i);
        goes_out(&accounts[0], i);
        loops();
        unlocks_in_branches(i % 4);
        visit(&accounts[1]);
    }
    return unused;
}

static void declares(struct account *account)
{
    const char *text;
    pthread_mutex_lock(&account->lock); /* relaxed */
    const long n = account->balance;
    long twice = 2 * n, *const where = &twice, unset;
    const struct point corner = {account->place.x, 2};
    long (*read_balance)(struct account *) = NULL;
    static int calls = 0;
    char copy[sizeof account->name] = "";
    long inner = n + 1;
    memcpy(copy, account->name, sizeof copy);
    text = copy;
    unset = inner + ++calls;
    account->place.y = (long)sizeof "a string that is \
continued";
    pthread_mutex_unlock(&account->lock);
    read_balance = balance_of;
    printf("%ld %ld %ld %ld %s %d %ld %ld\n", n, *where, unset, corner.x, text, calls,
           account->place.y, read_balance(account));
}

static struct point fails(struct account *account, long limit)
{
    pthread_mutex_lock(&account->lock);
    if (limit == 0) {
        pthread_mutex_unlock(&account->lock);
        return account->place;
    }
    if (account->balance < limit) {
        long lack = limit - account->balance;
        pthread_mutex_unlock(&account->lock);
        /* It takes the mutex, so it cannot be inside the section. */
        printf("%ld lacks %ld\n", balance_of(account), lack);
        errno = ERANGE;
        return (struct point){0, 0};
    }
    pthread_mutex_unlock(&account->lock);
    return (struct point){1, 1};
}

int main(void)
{
    pthread_t threads[THREADS];
    for (int i = 0; i < THREADS; i++)
        if (pthread_create(&threads[i], NULL, work, NULL))
            return EXIT_FAILURE;
    for (int i = 0; i < THREADS; i++)
        pthread_join(threads[i], NULL);
    printf("%ld %ld %ld %d %ld\n", total, largest, others, accounts[1].visits, n);
    declares(&accounts[0]);
    declares(&accounts[1]);
    for (long limit = -1000000; limit <= 1000000; limit += 1000000) {
        errno = 0;
        long x = fails(&accounts[0], limit).x;
        printf("%ld %d\n", x, errno == ERANGE);
    }
    return 0;
}
