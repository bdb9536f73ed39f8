/* A read-only transaction: an audit that cannot change the books, whatever it calls. */
#include <itm-alt/tools.h>
#include <stdio.h>

long balances[] = {120, 30, 50};

ITM_SAFE static void add_to(long *sum, long amount)
{
    *sum += amount;
}

static long audit(void)
{
    long sum = 0;
    __transaction_atomic
    {
        itm_read_only();
        for (int i = 0; i < 3; i++)
            add_to(&sum, balances[i]); /* add_to(&balances[i], 1) would stop the program */
    }
    return sum;
}

int main(void)
{
    printf("The books hold %ld.\n", audit());
}
