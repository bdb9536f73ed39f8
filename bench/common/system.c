#include "common/system.h"

#include <errno.h>
#include <sched.h>
#include <stdarg.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <time.h>

const char *program_name = "itm-bench";

int64_t now_ns(void)
{
    struct timespec now;
    clock_gettime(CLOCK_MONOTONIC, &now);
    return (int64_t)now.tv_sec * NS_PER_S + now.tv_nsec;
}

void sleep_until(int64_t deadline_ns)
{
    struct timespec deadline = {deadline_ns / NS_PER_S, deadline_ns % NS_PER_S};
    while (clock_nanosleep(CLOCK_MONOTONIC, TIMER_ABSTIME, &deadline, NULL) == EINTR)
        continue;
}

static void pin(pthread_attr_t *attributes, size_t cpu)
{
    cpu_set_t *set = CPU_ALLOC(cpu + 1);
    size_t size = CPU_ALLOC_SIZE(cpu + 1);
    if (!set)
        die("out of memory");
    CPU_ZERO_S(size, set);
    CPU_SET_S(cpu, size, set);
    int error = pthread_attr_setaffinity_np(attributes, size, set);
    if (error)
        die("cannot bind a thread to CPU %zu: %s", cpu, strerror(error));
    CPU_FREE(set);
}

pthread_t start_thread_on(int cpu, void *(*function)(void *), void *argument)
{
    pthread_attr_t attributes;
    pthread_attr_init(&attributes);
    if (cpu != ANY_CPU)
        pin(&attributes, (size_t)cpu);
    pthread_t thread;
    int error = pthread_create(&thread, &attributes, function, argument);
    if (error)
        die("cannot start a thread: %s", strerror(error));
    pthread_attr_destroy(&attributes);
    return thread;
}

void die(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    fprintf(stderr, "%s: ", program_name);
    vfprintf(stderr, format, arguments);
    fputc('\n', stderr);
    va_end(arguments);
    exit(EXIT_CANNOT_RUN);
}

void *allocate_zeroed(int count, size_t size)
{
    void *block = calloc((size_t)count, size);
    if (!block)
        die("out of memory");
    return block;
}

char *format_string(const char *format, ...)
{
    char *text;
    va_list arguments;
    va_start(arguments, format);
    int length = vasprintf(&text, format, arguments);
    va_end(arguments);
    if (length < 0)
        die("out of memory");
    return text;
}
