/* Commit and abort hooks: output waits until the transaction's fate is known. */
#include <itm-alt/tools.h>
#include <stdio.h>

static int free_seats = 3;

static void confirm(const char *party)
{
    printf("Booked the %s.\n", party);
}

static void regret(const char *party)
{
    printf("Rolled back the %s.\n", party);
}

static void book(const char *party, int seats)
{
    __transaction_atomic
    {
        ITM_ON_COMMIT(confirm, party);
        ITM_ON_ABORT(regret, party);
        free_seats -= seats;
        if (free_seats < 0)
            __transaction_cancel;
    }
}

int main(void)
{
    book("duo", 2);
    book("trio", 3);
    printf("Free seats: %d.\n", free_seats);
}
