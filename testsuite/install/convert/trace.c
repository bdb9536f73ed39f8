/* Runs the functions of generate.awk, and prints what each did and when it excluded other threads.
 * They are built to call fake_lock and fake_unlock, which cannot deadlock. */
#include <libitm.h>
#include <pthread.h>
#include <stdio.h>

enum {
    INPUTS = 32
};

extern unsigned (*const functions[])(unsigned);
int fake_lock(pthread_mutex_t *mutex), fake_unlock(pthread_mutex_t *mutex);
void note(unsigned event);

pthread_mutex_t m;
unsigned sum;
static unsigned holds;

int fake_lock(pthread_mutex_t *mutex)
{
    holds++;
    return mutex != &m;
}

int fake_unlock(pthread_mutex_t *mutex)
{
    holds -= holds > 0;
    return mutex != &m;
}

void note(unsigned event)
{
    printf(" %u%s", event, holds || _ITM_inTransaction() ? "*" : "");
}

int main(void)
{
    for (int i = 0; functions[i]; i++)
        for (unsigned x = 0; x < INPUTS; x++) {
            sum = holds = 0;
            printf("f%d(%u):", i, x);
            note(functions[i](x));
            printf(" sum %u\n", sum);
        }
    return 0;
}
