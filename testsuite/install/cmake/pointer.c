/* Calls through a safe pointer, which needs the table of clones, and prints the runtime's name. */
#include <libitm.h>
#include <stdio.h>

static int calls;

ITM_SAFE static void count(void)
{
    calls++;
}

void (*action)(void) ITM_SAFE = count;

int main(int argc, char **argv)
{
    (void)argv;
    __transaction_atomic
    {
        action();
        if (argc > 1)
            __transaction_cancel;
    }
    puts(_ITM_libraryVersion());
    return calls != 1;
}
