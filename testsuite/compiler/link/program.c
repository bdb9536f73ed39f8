/* Calls clones in library.c, directly and through a pointer, and prints the runtime's version. */
#include "library.h"

#include <stdio.h>

int main(int count, char **arguments)
{
    (void)arguments;
    for (int turn = 0; turn < 2; turn++)
        __transaction_atomic
        {
            add(count + 1);
            hidden();
            count_call();
            if (turn)
                __transaction_cancel;
        }
    puts(_ITM_libraryVersion());
    return total != -2 || direct_calls != 2;
}
