/* rand_r, on a copy of the seed. */
#include "safe/libc/replacements.h"

int itm_libc_rand_r(unsigned *seed)
{
    unsigned copy = _ITM_RfWU4(seed);
    int value = rand_r(&copy);
    _ITM_WU4(seed, copy);
    return value;
}
