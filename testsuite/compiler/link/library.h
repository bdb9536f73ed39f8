/* What library.c offers program.c. */
#ifndef LIBRARY_H
#define LIBRARY_H

#include <libitm.h>

extern long total, direct_calls;
extern void (*hidden)(void) ITM_SAFE;

ITM_SAFE void add(long amount);
ITM_PURE void count_call(void);

#endif
