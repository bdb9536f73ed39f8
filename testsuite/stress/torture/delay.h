/* Seeded delays, which make rare interleavings common. */
#ifndef TORTURE_DELAY_H
#define TORTURE_DELAY_H

#include <stdint.h>

/* Until it has called this, a thread is never delayed. */
void delay_enable(uint64_t seed, unsigned odds);

/* Spins, yields or sleeps. */
void delay(void);

/* The same, once in the thread's odds. */
void delay_sometimes(void);

void sleep_microseconds(uint64_t microseconds);

#endif
