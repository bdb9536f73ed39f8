/* Runs a transaction, and leaves lines in stdio's buffer for the descriptor that it is given.
 * usage: talker DESCRIPTOR [close | hold | unread | socket] */
#include <pthread.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <sys/socket.h>
#include <unistd.h>

enum {
    LINES = 2000 /* more than a buffer, so that part of a line has gone out */
};

static int count;
static pthread_barrier_t holding;

static void *hold(void *stream)
{
    flockfile(stream);
    pthread_barrier_wait(&holding);
    for (;;)
        pause();
}

static void hold_in_other_thread(FILE *stream)
{
    pthread_t thread;
    pthread_barrier_init(&holding, NULL, 2);
    if (pthread_create(&thread, NULL, hold, stream))
        abort();
    pthread_barrier_wait(&holding);
}

static void lose_reader(int descriptor)
{
    int ends[2];
    if (pipe(ends) || dup2(ends[1], descriptor) < 0 || close(ends[0]))
        abort();
}

/* As under a service manager. Only the child returns, and the parent passes on what it writes. */
static void write_to_socket(int descriptor)
{
    int ends[2];
    if (socketpair(AF_UNIX, SOCK_STREAM, 0, ends))
        abort();
    if (fork() == 0) {
        dup2(ends[1], descriptor);
        return;
    }
    close(ends[1]);
    dup2(ends[0], STDIN_FILENO);
    execlp("cat", "cat", NULL);
    abort();
}

int main(int argc, char **argv)
{
    int descriptor = atoi(argv[1]);
    const char *mode = argc > 2 ? argv[2] : "";
    if (strcmp(mode, "socket") == 0)
        write_to_socket(descriptor);
    FILE *stream = descriptor == STDOUT_FILENO ? stdout : fdopen(descriptor, "w");
    __transaction_atomic
    {
        count++;
    }
    for (int i = 1; i <= LINES; i++)
        fprintf(stream, "%d\n", i);
    if (strcmp(mode, "close") == 0)
        fclose(stream);
    else if (strcmp(mode, "hold") == 0)
        hold_in_other_thread(stream);
    else if (strcmp(mode, "unread") == 0 && fflush(stream) == 0)
        lose_reader(descriptor);
    return count - 1;
}
