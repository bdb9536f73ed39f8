/* Clock, memory, threads and fatal errors, for the driver and the workers. */
#ifndef BENCH_SYSTEM_H
#define BENCH_SYSTEM_H

#include <pthread.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) ((int)(sizeof(array) / sizeof((array)[0])))

enum {
    NS_PER_MS = 1000000,
    NS_PER_S = 1000000000,
    EXIT_CANNOT_RUN = 2,
    ANY_CPU = -1,
};

int64_t now_ns(void);
void sleep_until(int64_t deadline_ns);

/* Takes ANY_CPU too. Dies on an error. */
pthread_t start_thread_on(int cpu, void *(*function)(void *), void *argument);

extern const char *program_name;

/* Prints one line and exits with EXIT_CANNOT_RUN. */
__attribute__((noreturn, format(printf, 1, 2))) void die(const char *format, ...);

/* Both die when memory runs out. */
void *allocate_zeroed(int count, size_t size);
__attribute__((format(printf, 1, 2))) char *format_string(const char *format, ...);

#endif
