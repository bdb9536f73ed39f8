/* Forks and exits. */
#include "subject.h"

#include <link.h>
#include <semaphore.h>
#include <sys/auxv.h>
#include <sys/wait.h>

long counter;
static sem_t is_stuck;
static bool commits_in_destructor;

SITE void commit(int times)
{
    for (int i = 0; i < times; i++)
        __transaction_atomic
        {
            counter++;
        }
}

static void plain(void)
{
    commit(5);
    REQUIRE(!chdir("/"));
}

static void privileged(void)
{
    printf("secure %lu\n", getauxval(AT_SECURE));
    commit(5);
}

static void idle(void)
{
}

static void fork_child(int commits)
{
    pid_t child = fork();
    if (!child) {
        commit(commits);
        exit(EXIT_SUCCESS);
    }
    int status;
    REQUIRE(waitpid(child, &status, 0) == child && status == 0);
}

static void family(void)
{
    commit(5);
    fork_child(2);
    fork_child(0);
    commit(1);
}

static void commit_once(void)
{
    commit(1);
}

__attribute__((destructor(101))) static void destructor(void)
{
    commit(commits_in_destructor);
}

static void late(void)
{
    atexit(commit_once);
    commits_in_destructor = true;
}

static int stay_for_good(struct dl_phdr_info *module, size_t size, void *unused)
{
    (void)module, (void)size, (void)unused;
    sem_post(&is_stuck);
    return pause();
}

/* Holds the global lock, and the lock under which dlopen adds a module to the list. */
SITE void *stuck_site(void *unused)
{
    __transaction_relaxed
    {
        dl_iterate_phdr(stay_for_good, NULL);
    }
    return unused;
}

static void stuck(void)
{
    commit(5);
    sem_init(&is_stuck, 0, 0);
    start_thread(stuck_site);
    sem_wait(&is_stuck);
}

static void inside(void)
{
    commit(5);
    __transaction_relaxed
    {
        exit(EXIT_SUCCESS);
    }
}

int main(int argc, char **argv)
{
    (void)argc;
    static const struct scenario all[] = {
        {"plain", plain}, {"privileged", privileged}, {"idle", idle},     {"family", family},
        {"late", late},   {"stuck", stuck},           {"inside", inside}, {0}};
    return run_scenario(all, argv);
}
