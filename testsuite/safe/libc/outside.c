/* Calls libc outside transactions. Its code must be the same with and without the header. */
#include <assert.h>
#include <ctype.h>
#include <math.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>

double use_libc(char *to, const char *from, double x, int (*compare)(const void *, const void *));

double use_libc(char *to, const char *from, double x, int (*compare)(const void *, const void *))
{
    int exponent = 0;
    assert(strlen("folded") == 6 && strcmp(to, from) != 0);
    memcpy(to, from, 8);
    snprintf(to, 20, "%d %d", atoi(from), tolower(atoi(to)) + isalpha(*from));
    qsort(to, strlen(to), 1, compare);
    return sqrt(x) + pow(x, 2) + log(2.0) + exp(x) + sin(x) + cos(x) + frexp(x, &exponent) +
           exponent;
}
