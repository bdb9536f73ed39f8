/* itm_retry and itm_retry_for: a withdrawal waits until the money is there. */
#include "spawn.h"

#include <itm-alt/retry.h>

static long balance;

static void withdraw(long amount)
{
    __transaction_atomic
    {
        if (balance < amount)
            itm_retry();
        balance -= amount;
    }
}

static bool withdraw_within(long amount, uint64_t nanoseconds)
{
    __transaction_atomic
    {
        if (balance < amount) {
            itm_retry_for(nanoseconds);
            return false;
        }
        balance -= amount;
    }
    return true;
}

static void *deposit(void *unused)
{
    __transaction_atomic
    {
        balance += 100;
    }
    return unused;
}

int main(void)
{
    pthread_t depositor = start_thread(deposit);
    withdraw(70);
    pthread_join(depositor, NULL);
    printf("Withdrew 70, which leaves %ld.\n", balance);
    puts(withdraw_within(70, 10000000) ? "Withdrew 70 more." : "No more came within 10 ms.");
}
