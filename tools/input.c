/* A file is rewound for each run. A stream is recorded, and a thread plays the record into a pipe.
 * The stream is read only as the runs ask for more, because it may never end. */
#include "input.h"

#include "scratch.h"
#include "text.h"

#include <err.h>
#include <errno.h>
#include <fcntl.h>
#include <poll.h>
#include <pthread.h>
#include <signal.h>
#include <string.h>
#include <sys/ioctl.h>
#include <unistd.h>

enum {
    CHUNK = 65536,
    GRACE_MILLISECONDS = 500
};

static enum {
    INPUT_NONE,
    INPUT_FILE,
    INPUT_STREAM
} kind;

static off_t file_start;

/* During a run, only the feeder touches the record and the buffer. */
static struct record {
    int descriptor;
    off_t size;
    bool is_complete;
} record, record_before_run;
static char buffer[CHUNK];
/* The whole stream is in the record, and in our pipe still, for whoever reads that after us. */
static bool is_peeked;

static struct {
    pthread_t thread;
    int reading_end, writing_end;
    int stop[2];
    off_t sent;
} feeder;

static void make_pipe(int ends[2])
{
    if (pipe2(ends, O_CLOEXEC))
        err(EXIT_OWN_ERROR, "cannot make a pipe");
}

static void record_chunk(int source)
{
    ssize_t size = read(source, buffer, sizeof buffer);
    if (size < 0 && errno != EINTR && errno != EAGAIN)
        err(EXIT_OWN_ERROR, "cannot read the input");
    record.is_complete = size == 0;
    for (ssize_t done = 0, written; done < size; done += written) {
        written = write(record.descriptor, buffer + done, (size_t)(size - done));
        if (written < 0)
            err(EXIT_OWN_ERROR, "cannot keep the input in a temporary file");
        record.size += written;
    }
}

/* Records a short input without taking it from the pipe, which may be a shell loop's. */
static void peek_if_complete(void)
{
    struct pollfd hangup = {.fd = STDIN_FILENO};
    int size, copy[2];
    if (poll(&hangup, 1, GRACE_MILLISECONDS) <= 0 || ioctl(STDIN_FILENO, FIONREAD, &size) != 0)
        return;
    make_pipe(copy);
    is_peeked = !size || tee(STDIN_FILENO, copy[1], (size_t)size, SPLICE_F_NONBLOCK) == size;
    close(copy[1]);
    while (is_peeked && !record.is_complete)
        record_chunk(copy[0]);
    close(copy[0]);
}

static void open_record(void)
{
    const char *directory = make_scratch_directory(), *path = text_of("%s/input", directory);
    record.descriptor = open(path, O_RDWR | O_CREAT | O_CLOEXEC, 0600);
    if (record.descriptor < 0)
        err(EXIT_OWN_ERROR, "cannot create '%s'", path);
    remove_scratch_directory(directory);
}

void prepare_input(void)
{
    int flags = fcntl(STDIN_FILENO, F_GETFL);
    if (flags < 0 || (flags & O_ACCMODE) == O_WRONLY)
        return;
    if (isatty(STDIN_FILENO)) {
        puts("Standard input is a terminal, so the runs get no input.");
        return;
    }
    file_start = lseek(STDIN_FILENO, 0, SEEK_CUR);
    kind = file_start < 0 ? INPUT_STREAM : INPUT_FILE;
    if (kind == INPUT_STREAM) {
        open_record();
        peek_if_complete();
    }
}

/* False once the run has ended. */
static bool wait_for(int descriptor, short event)
{
    struct pollfd waits[] = {{feeder.stop[0], POLLIN, 0}, {descriptor, event, 0}};
    while (poll(waits, 2, -1) < 0)
        if (errno != EINTR)
            err(EXIT_OWN_ERROR, "cannot wait for the input");
    return !waits[0].revents;
}

static void send_chunk(void)
{
    ssize_t size = pread(record.descriptor, buffer, sizeof buffer, feeder.sent);
    ssize_t written = size < 0 ? size : write(feeder.writing_end, buffer, (size_t)size);
    if (written >= 0)
        feeder.sent += written;
    else if (errno != EAGAIN)
        err(EXIT_OWN_ERROR, "cannot replay the input");
}

static void *feed(void *unused)
{
    for (;;) {
        if (feeder.sent < record.size && wait_for(feeder.writing_end, POLLOUT))
            send_chunk();
        else if (!record.is_complete && wait_for(STDIN_FILENO, POLLIN))
            record_chunk(STDIN_FILENO);
        else
            break;
    }
    close(feeder.writing_end);
    return unused;
}

static void start_feeder(void)
{
    int ends[2];
    make_pipe(ends);
    make_pipe(feeder.stop);
    feeder.reading_end = ends[0];
    feeder.writing_end = ends[1];
    feeder.sent = 0;
    fcntl(feeder.writing_end, F_SETFL, O_NONBLOCK);
    record_before_run = record;

    /* Signals are for the thread that supervises the run. */
    sigset_t all, old_mask;
    sigfillset(&all);
    pthread_sigmask(SIG_BLOCK, &all, &old_mask);
    int error = pthread_create(&feeder.thread, NULL, feed, NULL);
    pthread_sigmask(SIG_SETMASK, &old_mask, NULL);
    if (error)
        errx(EXIT_OWN_ERROR, "cannot start a thread: %s", strerror(error));
}

/* Returns how much the run has read. */
static off_t stop_feeder(void)
{
    close(feeder.stop[1]);
    pthread_join(feeder.thread, NULL);
    close(feeder.stop[0]);
    int unread = 0;
    ioctl(feeder.reading_end, FIONREAD, &unread);
    close(feeder.reading_end);
    return feeder.sent - unread;
}

void offer_input(void)
{
    if (kind == INPUT_FILE)
        lseek(STDIN_FILENO, file_start, SEEK_SET);
    else if (kind == INPUT_STREAM)
        start_feeder();
}

void adopt_input(void)
{
    if (kind != INPUT_FILE)
        dup2(kind == INPUT_STREAM ? feeder.reading_end : open("/dev/null", O_RDONLY), STDIN_FILENO);
}

bool withdraw_input(void)
{
    if (kind != INPUT_STREAM)
        return false;
    off_t taken = stop_feeder();
    /* It was the program's after all. */
    while (is_peeked && taken)
        is_peeked = read(STDIN_FILENO, buffer, sizeof buffer) > 0;
    bool awaited_end = record.is_complete && !record_before_run.is_complete && taken == record.size;
    return taken > record_before_run.size || awaited_end;
}
