/* Replaces the library's arch/x86_64/htm.c on machines where CPUID cannot be made to fault. */
#include <stddef.h>

const char *itm_htm_obstacle(void)
{
    return NULL;
}
