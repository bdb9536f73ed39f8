/* Whether this CPU offers RTM. */
#include "arch.h"

const char *itm_htm_obstacle(void)
{
    return "RTM exists only on x86-64";
}
