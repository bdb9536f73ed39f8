/* Reads /proc by bare system calls. */
#include "base/task.h"

#include "base/compiler.h"
#include "base/range.h"

#include <errno.h>
#include <fcntl.h>
#include <pthread.h>
#include <sched.h>
#include <string.h>
#include <sys/syscall.h>
#include <time.h>
#include <unistd.h>

clockid_t itm_own_cpu_clock(void)
{
    clockid_t clock = 0;
    pthread_getcpuclockid(pthread_self(), &clock);
    return clock;
}

/* The kernel's encoding, which is part of its ABI. */
pid_t itm_task_of(clockid_t cpu_clock)
{
    return ~(cpu_clock >> 3);
}

clockid_t itm_cpu_clock_of(pid_t task)
{
    return ~task * 8 + (itm_own_cpu_clock() & 7);
}

pid_t itm_own_task(void)
{
    return itm_task_of(itm_own_cpu_clock());
}

int itm_own_cpu(void)
{
    int saved_errno = errno;
    int cpu = sched_getcpu();
    errno = saved_errno;
    return cpu;
}

bool itm_has_ended(clockid_t cpu_clock)
{
    int saved_errno = errno;
    struct timespec time;
    bool has_ended = clock_gettime(cpu_clock, &time) && errno == EINVAL &&
                     !clock_gettime(itm_own_cpu_clock(), &time);
    errno = saved_errno;
    return has_ended;
}

struct reader {
    long descriptor;
    int saved_errno;
    long next, end;
    char buffer[512];
};

static void open_reader(struct reader *reader, const char *path)
{
    reader->saved_errno = errno;
    reader->next = reader->end = 0;
    reader->descriptor = syscall(SYS_openat, AT_FDCWD, path, O_RDONLY | O_CLOEXEC);
}

static void close_reader(struct reader *reader)
{
    if (reader->descriptor >= 0)
        syscall(SYS_close, reader->descriptor);
    errno = reader->saved_errno;
}

/* Zero at the end, or after any error. */
static char next_byte(struct reader *reader)
{
    if (reader->next >= reader->end && reader->descriptor >= 0) {
        reader->next = 0;
        reader->end = syscall(SYS_read, reader->descriptor, reader->buffer, sizeof reader->buffer);
    }
    if (reader->next >= reader->end)
        return '\0';
    return reader->buffer[reader->next++];
}

/* Also takes the byte after the number. False if there is no digit. */
static bool read_number(struct reader *reader, unsigned base, uintptr_t *number)
{
    *number = 0;
    for (bool has_digit = false;; has_digit = true) {
        char byte = next_byte(reader);
        unsigned digit = (unsigned)(byte >= 'a' ? byte - 'a' + 10 : byte - '0');
        if (digit >= base)
            return has_digit;
        *number = *number * base + digit;
    }
}

enum itm_activity itm_activity_of(pid_t task)
{
    static const char prefix[] = "/proc/self/task/", suffix[] = "/syscall";
    char path[48];
    char *start = memcpy(path + sizeof path - sizeof suffix, suffix, sizeof suffix);
    for (unsigned rest = (unsigned)task; rest; rest /= 10)
        *--start = (char)('0' + rest % 10);
    start = memcpy(start - (sizeof prefix - 1), prefix, sizeof prefix - 1);

    struct reader reader;
    open_reader(&reader, start);
    uintptr_t call;
    bool is_asleep = read_number(&reader, 10, &call);
    close_reader(&reader);
    if (!is_asleep || call == SYS_clone)
        return ITM_WORKING;
    return call == SYS_futex ? ITM_ON_LOCK : ITM_IN_OTHER_CALL;
}

static struct area {
    struct itm_range range;
    bool is_private_and_writable;
} known_areas[32];
static size_t areas_found;

void itm_forget_mappings(void)
{
    areas_found = 0;
}

/* Each line starts as in "7f00-7f80 rw-p", and they come in order of address. */
static bool read_area(struct reader *reader, uintptr_t address, struct area *area)
{
    for (uintptr_t start, end; read_number(reader, 16, &start) && read_number(reader, 16, &end);) {
        char mode[4];
        for (size_t i = 0; i < sizeof mode; i++)
            mode[i] = next_byte(reader);
        if (address < start) {
            *area = (struct area){{address, start - address}, false};
            return true;
        }
        *area = (struct area){{start, end - start}, mode[1] == 'w' && mode[3] == 'p'};
        if (address < end)
            return true;
        for (char byte = ' '; byte && byte != '\n';)
            byte = next_byte(reader);
    }
    return false;
}

static const struct area *area_of(const void *address)
{
    for (size_t i = 0; i < areas_found && i < ITM_COUNT_OF(known_areas); i++)
        if (itm_range_has(known_areas[i].range, address))
            return &known_areas[i];
    struct reader reader;
    open_reader(&reader, "/proc/self/maps");
    struct area area;
    bool is_found = read_area(&reader, (uintptr_t)address, &area);
    close_reader(&reader);
    if (!is_found)
        return NULL;
    return memcpy(&known_areas[areas_found++ % ITM_COUNT_OF(known_areas)], &area, sizeof area);
}

bool itm_find_mapping(const void *address, struct itm_mapping *mapping)
{
    const struct area *area = area_of(address);
    if (area)
        *mapping = (struct itm_mapping){area->range.start + area->range.size - (uintptr_t)address,
                                        area->is_private_and_writable};
    return area;
}
