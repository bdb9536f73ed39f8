/* Calls libc in an atomic transaction, which only the plugin allows, and prints the runtime's name.
 */
#include <libitm.h>
#include <stdio.h>
#include <string.h>

char text[8] = "four";
static size_t length;

int main(void)
{
    __transaction_atomic
    {
        length = strlen(text);
    }
    puts(_ITM_libraryVersion());
    return length != 4;
}
