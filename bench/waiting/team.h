/* A group of threads in one role, which the main thread starts, watches and stops. */
#ifndef BENCH_TEAM_H
#define BENCH_TEAM_H

#include <pthread.h>

#include "worker/workload.h"

struct member {
    pthread_t handle;
    struct team *team;
    struct thread state;
    atomic_long progress; /* transactions or items so far */
    int64_t worst_stall_ns;
    struct probe probe;
    char padding[128];
};

struct team {
    void (*role)(struct member *self);
    struct member *members;
    int size;
    pthread_barrier_t start;
    atomic_bool stopping;
};

/* Returns once every member is about to take up its role. */
void start_team(struct team *team, int size, void (*role)(struct member *self));
/* Asks the members to stop, waits for them and returns their sums. */
struct thread stop_team(struct team *team);
bool should_stop(const struct member *self);
void add_progress(struct member *self, long amount);

/* Running totals, or the difference of two readings. */
struct reading {
    double seconds;
    double progress;
    double team_cpu_ns;
    double process_cpu_ns;
    double process_switches;
};

struct reading read_team(const struct team *team);
struct reading change_since(const struct team *team, struct reading start);

void sleep_ms(int ms);

#endif
