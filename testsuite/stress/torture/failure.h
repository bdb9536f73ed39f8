/* However a run fails, it ends by printing its seed and the command that repeats it. */
#ifndef TORTURE_FAILURE_H
#define TORTURE_FAILURE_H

#include <pthread.h>
#include <stddef.h>
#include <stdint.h>

/* Catches crashes, aborts and hangs until the next call. */
void watch_round(uint64_t seed);

__attribute__((format(printf, 1, 2))) _Noreturn void fail(const char *format, ...);

#define REQUIRE(condition, ...) ((condition) ? (void)0 : fail(__VA_ARGS__))

/* Zeroed memory, or a failure. */
void *must_allocate(size_t size);

/* A thread, or a failure. */
pthread_t start_thread(void *(*function)(void *), void *argument);

#endif
