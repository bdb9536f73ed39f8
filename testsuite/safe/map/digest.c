/* The digest is SipHash-1-3. The values are CPython's for the bytes 0, 1, 2... and a key of zeros.
 */
#include "harness/harness.h"

#include <sys/auxv.h>

static const unsigned char zeros[16];
#define getauxval(type) ((uintptr_t)zeros)
#include "safe/digest.c"

static unsigned char text[200];

NOINLINE static void check_digest(size_t size, uint64_t digest)
{
    __transaction_atomic
    {
        for (size_t i = 0; i < size; i++)
            text[i] = (unsigned char)i;
        CHECK_EQ(itm_digest(text, size), digest);
        if (always)
            __transaction_cancel;
    }
}

static void it_gives_the_known_values(void)
{
    static const uint64_t known[][2] = {{1, 0x68a914128e01e473},  {7, 0x2f098ab0c751325a},
                                        {8, 0xead411e67ebe2eea},  {15, 0xf30eb725bb91c9ea},
                                        {63, 0x385d3e39e5f37359}, {64, 0x75e05fd5bbc870c6},
                                        {65, 0x9551550c825974c6}, {200, 0x7176378efd9e8a23}};
    for (size_t i = 0; i < LENGTH(known); i++)
        check_digest(known[i][0], known[i][1]);
}

TEST_CASES(CASE(it_gives_the_known_values));
