#include "waiting/team.h"

#include <sys/resource.h>
#include <time.h>

#include "common/system.h"

static void *run_member(void *argument)
{
    struct member *self = argument;
    pthread_barrier_wait(&self->team->start);
    self->team->role(self);
    return NULL;
}

void start_team(struct team *team, int size, void (*role)(struct member *self))
{
    *team = (struct team){.role = role, .size = size};
    team->members = allocate_zeroed(size, sizeof *team->members);
    pthread_barrier_init(&team->start, NULL, (unsigned)size + 1);
    for (int i = 0; i < size; i++) {
        struct member *member = &team->members[i];
        member->team = team;
        member->state.random = scramble((uint64_t)i + 1);
        member->handle = start_thread_on(ANY_CPU, run_member, member);
    }
    pthread_barrier_wait(&team->start);
}

/* Neither this flag nor the progress publishes data: the rest is read after pthread_join. */
struct thread stop_team(struct team *team)
{
    atomic_store_explicit(&team->stopping, true, memory_order_relaxed);
    struct thread total = {0};
    for (int i = 0; i < team->size; i++) {
        const struct member *member = &team->members[i];
        pthread_join(member->handle, NULL);
        total.transactions += atomic_load_explicit(&member->progress, memory_order_relaxed);
        total.tally += member->state.tally;
    }
    return total;
}

bool should_stop(const struct member *self)
{
    return atomic_load_explicit(&self->team->stopping, memory_order_relaxed);
}

void add_progress(struct member *self, long amount)
{
    long before = atomic_load_explicit(&self->progress, memory_order_relaxed);
    atomic_store_explicit(&self->progress, before + amount, memory_order_relaxed);
}

static double cpu_ns(clockid_t clock)
{
    struct timespec used = {0};
    clock_gettime(clock, &used);
    return (double)used.tv_sec * NS_PER_S + (double)used.tv_nsec;
}

struct reading read_team(const struct team *team)
{
    struct rusage usage;
    getrusage(RUSAGE_SELF, &usage);
    struct reading reading = {.process_cpu_ns = cpu_ns(CLOCK_PROCESS_CPUTIME_ID),
                              .process_switches = (double)(usage.ru_nvcsw + usage.ru_nivcsw)};
    for (int i = 0; i < team->size; i++) {
        clockid_t clock;
        if (pthread_getcpuclockid(team->members[i].handle, &clock) == 0)
            reading.team_cpu_ns += cpu_ns(clock);
    }
    /* No system call comes between these two, to invite a preemption. */
    for (int i = 0; i < team->size; i++)
        reading.progress +=
            (double)atomic_load_explicit(&team->members[i].progress, memory_order_relaxed);
    reading.seconds = (double)now_ns() / NS_PER_S;
    return reading;
}

struct reading change_since(const struct team *team, struct reading start)
{
    struct reading end = read_team(team);
    return (struct reading){end.seconds - start.seconds, end.progress - start.progress,
                            end.team_cpu_ns - start.team_cpu_ns,
                            end.process_cpu_ns - start.process_cpu_ns,
                            end.process_switches - start.process_switches};
}

void sleep_ms(int ms)
{
    sleep_until(now_ns() + (int64_t)ms * NS_PER_MS);
}
