/* The time spent in each method. Only the gate's holder writes; a reader may be a switch behind. */
#include "profile/profile.h"

#include "base/wait.h"

static struct tally {
    const struct itm_method *_Atomic method;
    _Atomic uint64_t nanoseconds;
    _Atomic uint64_t at_reset;
} tallies[ITM_TIMED_METHODS];

static struct tally *_Atomic current;
static _Atomic uint64_t current_since;

void itm_profile_enter_method(const struct itm_method *method)
{
    uint64_t now = itm_now();
    uint64_t since = atomic_exchange_explicit(&current_since, now, memory_order_relaxed);
    struct tally *tally = atomic_load_explicit(&current, memory_order_relaxed);
    if (tally)
        atomic_fetch_add_explicit(&tally->nanoseconds, now - since, memory_order_relaxed);

    for (tally = tallies; tally < tallies + ITM_TIMED_METHODS - 1; tally++) {
        const struct itm_method *owner = atomic_load_explicit(&tally->method, memory_order_relaxed);
        if (!owner || owner == method)
            break;
    }
    atomic_store_explicit(&tally->method, method, memory_order_relaxed);
    atomic_store_explicit(&current, tally, memory_order_relaxed);
}

static uint64_t time_since_start(const struct tally *tally)
{
    uint64_t time = atomic_load_explicit(&tally->nanoseconds, memory_order_relaxed);
    if (tally != atomic_load_explicit(&current, memory_order_relaxed))
        return time;
    uint64_t since = atomic_load_explicit(&current_since, memory_order_relaxed);
    return time + (itm_now() - since);
}

void itm_profile_method_times(struct itm_method_time times[ITM_TIMED_METHODS])
{
    for (int i = 0; i < ITM_TIMED_METHODS; i++) {
        const struct itm_method *method =
            atomic_load_explicit(&tallies[i].method, memory_order_relaxed);
        uint64_t at_reset = atomic_load_explicit(&tallies[i].at_reset, memory_order_relaxed);
        uint64_t time = time_since_start(&tallies[i]);
        times[i].name = method ? method->name : NULL;
        times[i].nanoseconds = time > at_reset ? time - at_reset : 0;
    }
}

void itm_profile_reset_method_times(void)
{
    for (struct tally *tally = tallies; tally < tallies + ITM_TIMED_METHODS; tally++)
        atomic_store_explicit(&tally->at_reset, time_since_start(tally), memory_order_relaxed);
}
