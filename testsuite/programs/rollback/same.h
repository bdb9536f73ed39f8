/* Numbers may hold padding, and == on vectors gives a vector, so each needs its own comparison. */
#ifndef SAME_H
#define SAME_H

#include <string.h>

#define SAME_NUMBER(left, right) ((left) == (right))
#define SAME_BYTES(left, right) (memcmp(&(left), &(right), sizeof(left)) == 0)

#endif
