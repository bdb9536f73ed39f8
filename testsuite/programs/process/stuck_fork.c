/* fork gives up on a thread that is stuck inside a transaction. */
#include "harness/ledger.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    PATIENCE_MS = 800,
    MOST_QUEUED = 3
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static long stuck;

ITM_PURE OPAQUE static void pass_mutex(void)
{
    count_up(&stuck);
    pthread_mutex_lock(&mutex);
    pthread_mutex_unlock(&mutex);
}

static void stick_revocably(void)
{
    __transaction_atomic
    {
        book_entry();
        pass_mutex();
        if (never)
            __transaction_cancel;
    }
}

static void stick_irrevocably(void)
{
    __transaction_relaxed
    {
        unsafe_call();
        book_entry();
        pass_mutex();
    }
}

static void transfer_often(long thread)
{
    (void)thread;
    for (int i = 0; i < 100; i++)
        transfer();
}

/* Returns the child's status, having checked that the parent goes on as if nothing had happened. */
static int fork_past(void (*stick)(void), int queued, void (*child_body)(void))
{
    pthread_t threads[1 + MOST_QUEUED];
    pthread_mutex_lock(&mutex);
    threads[0] = start_thread(stick);
    await_count(&stuck, 1);
    for (int i = 1; i <= queued; i++)
        threads[i] = start_thread(transfer);
    sleep_ms(5);

    long start = now_ms();
    pid_t child = fork();
    if (child == 0) {
        child_body();
        _exit(EXIT_FAILURE);
    }
    CHECK(now_ms() - start >= PATIENCE_MS);
    pthread_mutex_unlock(&mutex);
    for (int i = 0; i <= queued; i++)
        join_thread(threads[i]);
    run_threads(4, transfer_often);
    check_transfers(1 + queued + 400);

    int status;
    CHECK_EQ(waitpid(child, &status, 0), child);
    return status;
}

static void exec_shell(void)
{
    execl("/bin/sh", "sh", "-c", "exit 0", (char *)NULL);
}

static void exit_normally(void)
{
    exit(EXIT_SUCCESS);
}

static void the_child_can_exec(void)
{
    CHECK_EQ(fork_past(stick_irrevocably, 0, exec_shell), 0);
}

static void the_child_can_exit(void)
{
    CHECK_EQ(fork_past(stick_revocably, MOST_QUEUED, exit_normally), 0);
}

static int messages[2];

static void transfer_into_pipe(void)
{
    dup2(messages[1], STDERR_FILENO);
    transfer();
}

static void the_child_stops_at_its_first_transaction(void)
{
    char text[512] = "";
    CHECK_EQ(pipe(messages), 0);
    int status = fork_past(stick_irrevocably, MOST_QUEUED, transfer_into_pipe);
    CHECK(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
    close(messages[1]);
    CHECK(read(messages[0], text, sizeof text - 1) > 0);
    CHECK(strstr(text, "forked while another thread was stuck inside a transaction"));

    pid_t child = fork();
    transfer();
    if (child == 0)
        _exit(EXIT_SUCCESS);
    check_child_succeeds(child);
}

static void fork_and_reap(void)
{
    pid_t child = fork();
    if (child == 0)
        _exit(EXIT_SUCCESS);
    check_child_succeeds(child);
}

/* The new thread has to queue, which it could not do from a place in its parent's queue. */
static void transfer_behind_irrevocable(void)
{
    pthread_t thread;
    __transaction_relaxed
    {
        thread = start_thread(transfer);
        sleep_ms(20);
    }
    join_thread(thread);
    check_transfers(1);
}

/* The thread gives up its place behind another, and ends. Then the gate's holder forks. */
static void a_thread_that_gave_up_leaves_no_trace_in_a_later_child(void)
{
    pthread_t first_in_queue;
    pid_t child;
    __transaction_relaxed
    {
        first_in_queue = start_thread(transfer);
        sleep_ms(20);
        join_thread(start_thread(fork_and_reap));
        child = fork();
    }
    if (child == 0) {
        transfer_behind_irrevocable();
        _exit(EXIT_SUCCESS);
    }
    join_thread(first_in_queue);
    check_child_succeeds(child);
}

ITM_PURE OPAQUE static void compute_past_patience(void)
{
    count_up(&stuck);
    for (long end = now_ms() + PATIENCE_MS * 5 / 4; now_ms() < end;)
        continue;
}

static void transfer_slowly(void)
{
    __transaction_atomic
    {
        transfer();
        compute_past_patience();
    }
}

static void a_transaction_that_computes_is_not_stuck(void)
{
    pthread_t thread = start_thread(transfer_slowly);
    await_count(&stuck, 1);
    pid_t child = fork();
    transfer();
    if (child == 0) {
        check_transfers(2);
        _exit(EXIT_SUCCESS);
    }
    join_thread(thread);
    check_child_succeeds(child);
}

TEST_CASES(CASE(a_transaction_that_computes_is_not_stuck), CASE(the_child_can_exec),
           CASE(the_child_can_exit), CASE(the_child_stops_at_its_first_transaction),
           CASE(a_thread_that_gave_up_leaves_no_trace_in_a_later_child));
