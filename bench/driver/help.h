#ifndef BENCH_HELP_H
#define BENCH_HELP_H

void print_help(void);
void print_workloads(void);

#endif
