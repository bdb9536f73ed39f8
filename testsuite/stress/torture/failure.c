#include "failure.h"

#include "random.h"
#include "settings.h"

#include <inttypes.h>
#include <limits.h>
#include <signal.h>
#include <stdarg.h>
#include <stdatomic.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

static char last_words[PATH_MAX + 512];

/* By raw system calls: a sanitizer that aborts still holds locks that its wrappers take. */
static void say(const char *text)
{
    syscall(SYS_write, STDERR_FILENO, text, strlen(text));
}

static _Noreturn void end_run(const char *reason)
{
    static atomic_flag is_ending = ATOMIC_FLAG_INIT;
    while (atomic_flag_test_and_set_explicit(&is_ending, memory_order_relaxed))
        pause();
    say("torture: FAILED: ");
    say(reason);
    say(last_words);
    syscall(SYS_exit_group, EXIT_FAILURE);
    __builtin_unreachable();
}

static void on_signal(int number)
{
    if (number == SIGALRM)
        end_run("the round hung");
    end_run(number == SIGABRT ? "aborted" : "crashed");
}

/* A sanitizer or an emulator keeps the signals that it has taken. */
static void catch_if_free(int number)
{
    struct sigaction action;
    if (!sigaction(number, NULL, &action) && action.sa_handler == SIG_DFL)
        sigaction(number, &(struct sigaction){.sa_handler = on_signal}, NULL);
}

void watch_round(uint64_t seed)
{
    static const int signals[] = {SIGALRM, SIGABRT, SIGSEGV, SIGBUS};
    char command[sizeof last_words - 128];
    settings_format_command(command, sizeof command, seed);
    snprintf(last_words, sizeof last_words,
             "\ntorture: seed %" PRIu64 "; the schedule varies, so repeat until it fails:\n  %s\n",
             seed, command);
    for (size_t i = 0; i < COUNT_OF(signals); i++)
        catch_if_free(signals[i]);
    alarm((unsigned)settings.patience);
}

void fail(const char *format, ...)
{
    char reason[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(reason, sizeof reason, format, arguments);
    va_end(arguments);
    end_run(reason);
}

void *must_allocate(size_t size)
{
    void *block = calloc(1, size);
    REQUIRE(block, "out of memory");
    return block;
}

pthread_t start_thread(void *(*function)(void *), void *argument)
{
    pthread_t thread;
    REQUIRE(!pthread_create(&thread, NULL, function, argument), "cannot start a thread");
    return thread;
}
