/* One access of each kind, for the verifier to find when no barriers are inserted. */
#include <libitm.h>
#include <string.h>

struct large {
    long words[9];
} large;
long shared;
const long constants[2] = {1, 2};
ITM_SAFE long take(struct large);
ITM_SAFE struct large make(void);

// clang-format off
ITM_SAFE long accesses(long *pointer, const char *text)
{
    long own[4] = {0};
    long sum = shared; /* error: has no barrier */
    own[sum & 3] = constants[sum & 1];
    *pointer = 1; /* error: has no barrier */
    sum += take(large); /* error: has no barrier */
    large = make(); /* error: has no barrier */
    return own[sum & 3] + (long)strlen(text); /* error: call of .strlen. */
}
