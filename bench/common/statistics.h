/* Summaries of noisy samples. */
#ifndef BENCH_STATISTICS_H
#define BENCH_STATISTICS_H

/* Leaves out NaNs, and reorders the values. */
double median(double *values, int count);

#endif
