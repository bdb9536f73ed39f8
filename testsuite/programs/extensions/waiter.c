/* The only part of its programs that includes <itm-alt/retry.h>: an object file, or a plugin. */
#include <itm-alt/retry.h>

ITM_SAFE void wait_until_set(const long *flag)
{
    if (!*flag)
        itm_retry();
}
