/* Each way for an atomic transaction or a safe function to reach unsafe code. */
#include <stdio.h>

int shared;
volatile int device;
void elsewhere(void);
__attribute__((transaction_callable)) void callable(void);

// clang-format off
static void log_if(int is_wanted)
{
    if (is_wanted)
        elsewhere(); /* note: it is reached here */
}

static void log_always(void) { log_if(shared); }
static void poll_device(void) { shared = device; }
static void pause_cpu(void) { __asm__ volatile(""); }
static void call_callable(void) { callable(); }
__attribute__((weak)) void overridable(void) { shared++; }

void transaction(void)
{
    __transaction_atomic {
        shared++;
        putchar(shared); /* error: unsafe function call .put.*. within atomic transaction */
        log_always(); /* error: unsafe function call .elsewhere. */
        poll_device(); /* error: volatile */
        pause_cpu(); /* error: .asm. not allowed */
        call_callable(); /* error: unsafe function call .callable. */
        overridable(); /* error: unsafe function call .overridable. */
        __atomic_fetch_add(&shared, 1, __ATOMIC_RELAXED); /* error: __atomic_fetch_add */
    }
}

__attribute__((transaction_safe)) void safe(void)
{
    log_if(shared); /* error: .elsewhere. within transaction_safe function */
}

void relaxed(void)
{
    __transaction_relaxed {
        log_always();
        poll_device();
        __transaction_atomic {
            elsewhere(); /* error: within atomic transaction */
            if (shared)
                __transaction_cancel;
        }
    }
}
