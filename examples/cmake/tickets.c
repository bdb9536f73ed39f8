/* Sells tickets in transactions, and names the runtime that ran them. */
#include <libitm.h>
#include <stdio.h>

static int tickets = 3;

static bool sell(int count)
{
    __transaction_atomic
    {
        if (tickets < count)
            return false;
        tickets -= count;
    }
    return true;
}

int main(void)
{
    int sales = sell(2);
    sales += sell(2);
    printf("%d sale, %d ticket left, on %s\n", sales, tickets, _ITM_libraryVersion());
    return 0;
}
