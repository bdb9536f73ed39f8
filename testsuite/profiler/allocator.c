/* An allocator that runs a transaction, and a thread that from the exit on blocks every other. */
#include "subject.h"

#include <semaphore.h>

void *__libc_realloc(void *block, size_t size);

long reallocations;
static sem_t is_stuck;

void *realloc(void *block, size_t size)
{
    __transaction_atomic
    {
        reallocations++;
    }
    return __libc_realloc(block, size);
}

static void *block_everyone(void *unused)
{
    __transaction_relaxed
    {
        sem_post(&is_stuck);
        pause();
    }
    return unused;
}

__attribute__((destructor)) static void get_stuck(void)
{
    sem_init(&is_stuck, 0, 0);
    start_thread(block_everyone);
    sem_wait(&is_stuck);
}
