/* fork while another thread is stuck inside a transaction. */
#include "harness/ledger.h"

#include <signal.h>
#include <stdlib.h>
#include <string.h>
#include <sys/mman.h>
#include <sys/resource.h>
#include <sys/wait.h>
#include <unistd.h>

enum {
    MOST_QUEUED = 3
};

static pthread_mutex_t mutex = PTHREAD_MUTEX_INITIALIZER;
static long stuck, may_go_on, *shared_page;
static void (*obstacle)(void);

static void pass_mutex(void)
{
    pthread_mutex_lock(&mutex);
    pthread_mutex_unlock(&mutex);
}

static void spin(void)
{
    while (!peek(&may_go_on))
        continue;
}

static void poll_slowly(void)
{
    await_count(&may_go_on, 1);
}

ITM_PURE OPAQUE static void stick(void)
{
    count_up(&stuck);
    obstacle();
}

static void stick_revocably(void)
{
    __transaction_atomic
    {
        ledger.credit++;
        if (shared_page)
            ++*shared_page;
        stick();
        ledger.debit--;
        if (never)
            __transaction_cancel;
    }
}

static void stick_irrevocably(void)
{
    __transaction_relaxed
    {
        unsafe_call();
        ledger.credit++;
        stick();
        ledger.debit--;
    }
}

static void transfer_often(long thread)
{
    (void)thread;
    for (int i = 0; i < 100; i++)
        transfer();
}

/* Returns the child's status, having checked that the parent goes on as if nothing had happened. */
static int fork_past(void (*transaction)(void), int queued, void (*child_body)(void))
{
    pthread_t threads[1 + MOST_QUEUED];
    obstacle = obstacle ? obstacle : pass_mutex;
    pthread_mutex_lock(&mutex);
    threads[0] = start_thread(transaction);
    await_count(&stuck, 1);
    for (int i = 1; i <= queued; i++)
        threads[i] = start_thread(transfer);
    sleep_ms(5);

    pid_t child = fork();
    if (child == 0) {
        child_body();
        _exit(EXIT_SUCCESS);
    }
    int status;
    CHECK_EQ(waitpid(child, &status, 0), child);
    pthread_mutex_unlock(&mutex);
    count_up(&may_go_on);
    for (int i = 0; i <= queued; i++)
        join_thread(threads[i]);
    run_threads(4, transfer_often);
    check_transfers(1 + queued + 400);
    return status;
}

static void exec_shell(void)
{
    execl("/bin/sh", "sh", "-c", "exit 0", (char *)NULL);
    _exit(EXIT_FAILURE);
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
    CHECK_EQ(fork_past(stick_irrevocably, MOST_QUEUED, exit_normally), 0);
}

static void fork_does_not_wait_for_ever_on_a_spinner(void)
{
    obstacle = spin;
    CHECK_EQ(fork_past(stick_irrevocably, 0, exit_normally), 0);
}

static void fork_does_not_wait_for_ever_on_a_poller(void)
{
    obstacle = poll_slowly;
    CHECK_EQ(fork_past(stick_irrevocably, 0, exit_normally), 0);
}

/* Under tl2 the queued threads can commit past the stuck one. */
static void find_it_undone(void)
{
    long booked = peek(&ledger.credit);
    CHECK(booked == 0 || method_is("tl2"));
    check_transfers(booked);
    transfer_often(0);
    check_transfers(booked + 100);
}

static void the_child_undoes_a_revocable_transaction(void)
{
    CHECK_EQ(fork_past(stick_revocably, MOST_QUEUED, find_it_undone), 0);
}

static void the_child_leaves_shared_memory_to_the_parent(void)
{
    shared_page = mmap(NULL, 4096, PROT_READ | PROT_WRITE, MAP_SHARED | MAP_ANONYMOUS, -1, 0);
    CHECK_EQ(fork_past(stick_revocably, 0, find_it_undone), 0);
    CHECK_EQ(peek(shared_page), 1);
}

static int messages[2];

static void transfer_into_pipe(void)
{
    dup2(messages[1], STDERR_FILENO);
    transfer();
}

static void check_refusal(int status)
{
    char text[512] = "";
    CHECK(WIFSIGNALED(status) && WTERMSIG(status) == SIGABRT);
    close(messages[1]);
    CHECK(read(messages[0], text, sizeof text - 1) > 0);
    CHECK(strstr(text, "forked while another thread was stuck inside a transaction"));
}

static void the_child_stops_at_its_first_transaction(void)
{
    CHECK_EQ(pipe(messages), 0);
    check_refusal(fork_past(stick_irrevocably, MOST_QUEUED, transfer_into_pipe));

    pid_t child = fork();
    transfer();
    if (child == 0)
        _exit(EXIT_SUCCESS);
    check_child_succeeds(child);
}

/* It cannot tell private memory from shared, and so cannot undo a write in place. */
static void without_descriptors_the_child_says_so(void)
{
    skip_if_emulated("the emulator needs descriptors");
    if (method_is("tl2"))
        skip_case("nothing is written in place");
    CHECK_EQ(pipe(messages), 0);
    CHECK_EQ(setrlimit(RLIMIT_NOFILE, &(struct rlimit){3, 3}), 0);
    check_refusal(fork_past(stick_revocably, 0, transfer_into_pipe));
}

static void fork_in_handler(int signal_number)
{
    (void)signal_number;
    pid_t child = fork();
    if (child == 0) {
        dup2(messages[1], STDERR_FILENO);
        return;
    }
    int status;
    CHECK_EQ(waitpid(child, &status, 0), child);
    check_refusal(status);
    _exit(EXIT_SUCCESS);
}

static void book_once(void)
{
    __transaction_atomic
    {
        book_entry();
    }
}

static void a_transaction_that_was_waiting_stops_too(void)
{
    CHECK_EQ(pipe(messages), 0);
    signal(SIGUSR1, fork_in_handler);
    obstacle = pass_mutex;
    pthread_mutex_lock(&mutex);
    start_thread(stick_irrevocably);
    await_count(&stuck, 1);
    pthread_t waiter = start_thread(book_once);
    sleep_ms(50);
    pthread_kill(waiter, SIGUSR1);
    join_thread(waiter);
}

static void fork_and_reap(void)
{
    pid_t child = fork();
    if (child == 0)
        _exit(EXIT_SUCCESS);
    check_child_succeeds(child);
}

/* Its parent had threads waiting for the gate, which this one must not wait behind. */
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

static void waiters_leave_no_trace_in_the_holders_child(void)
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

TEST_CASES(CASE(the_child_can_exec), CASE(the_child_can_exit),
           CASE(fork_does_not_wait_for_ever_on_a_spinner),
           CASE(fork_does_not_wait_for_ever_on_a_poller),
           CASE(the_child_undoes_a_revocable_transaction),
           CASE(the_child_leaves_shared_memory_to_the_parent),
           CASE(the_child_stops_at_its_first_transaction),
           CASE(a_transaction_that_was_waiting_stops_too),
           CASE(without_descriptors_the_child_says_so),
           CASE(waiters_leave_no_trace_in_the_holders_child));
