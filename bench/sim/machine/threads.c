/* The guest's threads, one to a core. A pthread_t is the address of the core. */
#include <errno.h>
#include <limits.h>
#include <pthread.h>

#include "common/system.h"
#include "sim/machine/cores.h"
#include "sim/machine/supplied.h"

SUPPLY(pthread_create);
SUPPLY(pthread_join);
SUPPLY(pthread_self);
SUPPLY(pthread_getattr_np);
SUPPLY(pthread_key_create);
SUPPLY(pthread_setspecific);
SUPPLY(pthread_getspecific);
SUPPLY(pthread_barrier_wait);

enum {
    KEYS = 8
};

static struct guest_thread {
    void *(*function)(void *);
    void *argument_or_result;
    void *specifics[KEYS];
    bool has_ended;
} threads[MAIN_CORE + 1];

static void (*destructors[KEYS])(void *);
static pthread_key_t keys;

static void run_thread(void)
{
    struct guest_thread *self = &threads[current->number];
    enter_guest();
    self->argument_or_result = self->function(self->argument_or_result);
    for (pthread_key_t key = 0; key < keys; key++) {
        void *value = self->specifics[key];
        self->specifics[key] = NULL;
        if (value && destructors[key])
            destructors[key](value);
    }
    leave_guest();
    self->has_ended = true;
    wake_sleepers(self, 1, WAKE_LATENCY);
    sleep_on(current, NEVER);
}

int guest_pthread_create(pthread_t *thread, const pthread_attr_t *attributes,
                         void *(*function)(void *), void *argument)
{
    (void)attributes;
    leave_guest();
    struct core *core = start_core(run_thread);
    threads[core->number] = (struct guest_thread){function, argument, {NULL}, false};
    *thread = (pthread_t)core;
    enter_guest();
    return 0;
}

int guest_pthread_join(pthread_t thread, void **result)
{
    struct guest_thread *other = &threads[((const struct core *)thread)->number];
    leave_guest();
    if (!other->has_ended)
        sleep_on(other, NEVER);
    enter_guest();
    if (result)
        *result = other->argument_or_result;
    return 0;
}

pthread_t guest_pthread_self(void)
{
    return (pthread_t)current;
}

int guest_pthread_getattr_np(pthread_t thread, pthread_attr_t *attributes)
{
    char *stack = ((const struct core *)thread)->stack;
    if (!stack)
        return ENOTSUP;
    pthread_attr_init(attributes);
    return pthread_attr_setstack(attributes, stack, STACK_SIZE);
}

int guest_pthread_key_create(pthread_key_t *key, void (*destructor)(void *))
{
    if (keys == KEYS)
        return EAGAIN;
    destructors[keys] = destructor;
    *key = keys++;
    return 0;
}

int guest_pthread_setspecific(pthread_key_t key, const void *value)
{
    threads[current->number].specifics[key] = (void *)value;
    return 0;
}

void *guest_pthread_getspecific(pthread_key_t key)
{
    return threads[current->number].specifics[key];
}

/* The harness has one barrier, for all its threads and the main one, which ends the set-up. */
int guest_pthread_barrier_wait(pthread_barrier_t *barrier)
{
    static int arrivals;
    leave_guest();
    await_turn();
    if (arrivals++ < simulated_job->threads) {
        sleep_on(barrier, NEVER);
    } else {
        end_set_up();
        wake_sleepers(barrier, INT_MAX, 0);
    }
    enter_guest();
    return 0;
}
