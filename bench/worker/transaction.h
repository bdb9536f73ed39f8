/* What a transaction is in each of the three workers: -fgnu-tm, a mutex, or nothing. */
#ifndef BENCH_TRANSACTION_H
#define BENCH_TRANSACTION_H

#include <libitm.h>
#include <pthread.h>
#include <stdlib.h>

#include "worker/probe.h"

#if defined(BASELINE_MUTEX) || defined(BASELINE_NOSYNC)
#define TRANSACTIONAL 0
#define SAFE
#define NESTED_TRANSACTION
#else
#define TRANSACTIONAL 1
#define SAFE ITM_SAFE
#define NESTED_TRANSACTION __transaction_atomic
#endif

#ifdef BASELINE_MUTEX
extern pthread_mutex_t global_mutex;
#define ATOMICALLY(statements)         \
    pthread_mutex_lock(&global_mutex); \
    statements;                        \
    pthread_mutex_unlock(&global_mutex)
#else
#define ATOMICALLY(statements) \
    NESTED_TRANSACTION         \
    {                          \
        statements;            \
    }
#endif

/* Opaque to its callers, so that no work can be hoisted out of the loop, merged or dropped. */
#define DEFINE_ATOMIC_FUNCTION(name, parameters, prologue, expression) \
    static __attribute__((noipa)) long name parameters                 \
    {                                                                  \
        long result;                                                   \
        ATOMICALLY(prologue; result = (expression));                   \
        return result;                                                 \
    }

/* Defines a transaction twice, so that the timed copy does not pay for counting attempts. */
#define DEFINE_TRANSACTION(name, parameters, expression)                  \
    DEFINE_ATOMIC_FUNCTION(name##_timed, parameters, (void)0, expression) \
    DEFINE_ATOMIC_FUNCTION(name##_probed, parameters, count_attempt(), expression)

/* Runs a transaction and yields its value. In the timed loop, probe is the constant NULL. */
#define TRANSACT(probe, name, ...)                                                 \
    ((probe) ? (probe_start(probe), probe_stop(probe, name##_probed(__VA_ARGS__))) \
             : name##_timed(__VA_ARGS__))

/* Runs one transaction, so that what a runtime does for a new thread is over before the timing. */
void introduce_thread(void);

ITM_PURE __attribute__((noreturn)) void out_of_memory(void);

static inline SAFE void *allocate(size_t size)
{
    void *block = malloc(size);
    if (!block)
        out_of_memory();
    return block;
}

#endif
