/* Computation that takes a known time and whose result can be checked cheaply. */
#ifndef BENCH_COMPUTE_H
#define BENCH_COMPUTE_H

#include <libitm.h>
#include <stdint.h>

/* Advances a linear congruential generator, one dependent step at a time. Touches no memory. */
ITM_PURE uint64_t compute(uint64_t value, long steps);

/* The same result in logarithmic time. */
uint64_t predict_compute(uint64_t value, long steps);

long calibrate_steps_per_us(void);

#endif
