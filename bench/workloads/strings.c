/*
 * A cache maps paths to numbers, in a hash table whose keys are compared and copied byte by byte.
 * Of its requests, 80% look a path up, 10% add one and 10% evict one. A request is formatted and
 * hashed before its transaction. The threads tally the change in the sum of the numbers.
 */
#include "worker/transaction.h"
#include "worker/workload.h"

#include <string.h>

enum {
    PATHS = 32768, /* half of which are in the cache */
    BUCKETS = 8192,
    PATH_SIZE = 48,
};

/* A request is drawn from 0 to REQUEST_MIX - 1, and those not named here are look-ups. */
enum {
    ADD,
    EVICT,
    REQUEST_MIX = 10,
};

struct entry {
    struct entry *next;
    long number; /* from 1 to PATHS */
    char path[];
};

static PADDED struct entry *buckets[BUCKETS];

/* Returns the path's bucket. */
static struct entry **format_path(char path[PATH_SIZE], long number)
{
    static const char *const directories[] = {"/static/images/thumbnails/", "/static/styles/",
                                              "/api/v2/customers/", "/api/v2/orders/"};
    char *end = stpcpy(path, directories[number % 4]);
    for (; number; number /= 10)
        *end++ = (char)('0' + number % 10);
    *end = '\0';

    uint32_t hash = 0;
    for (const char *letter = path; letter < end; letter++)
        hash = hash * 31 + (unsigned char)*letter;
    return &buckets[(hash * 0x9e3779b1U >> 16) % BUCKETS];
}

static inline SAFE bool same_path(const char *a, const char *b)
{
    for (; *a == *b; a++, b++)
        if (!*a)
            return true;
    return false;
}

static inline SAFE struct entry **find_link(struct entry **link, const char *path)
{
    while (*link && !same_path((*link)->path, path))
        link = &(*link)->next;
    return link;
}

static inline SAFE struct entry *create_entry(const char *path, long number)
{
    size_t size = 1;
    while (path[size - 1])
        size++;
    struct entry *entry = allocate(sizeof *entry + size);
    entry->next = NULL;
    entry->number = number;
    for (size_t i = 0; i < size; i++)
        entry->path[i] = path[i];
    return entry;
}

/* Returns the number that the path had before, or 0. */
static inline SAFE long serve(struct entry **bucket, long request, const char *path, long number)
{
    struct entry **link = find_link(bucket, path);
    struct entry *entry = *link;
    if (!entry) {
        if (request == ADD)
            *link = create_entry(path, number);
        return 0;
    }
    long found = entry->number;
    if (request == EVICT) {
        *link = entry->next;
        free(entry);
    }
    return found;
}
DEFINE_TRANSACTION(serve, (struct entry * *bucket, long request, const char *path, long number),
                   serve(bucket, request, path, number))

static long first_sum;

static void fill_cache(const struct job *job)
{
    (void)job;
    for (long number = 1; number <= PATHS / 2; number++) {
        char path[PATH_SIZE];
        serve(format_path(path, number), ADD, path, number);
        first_sum += number;
    }
}

static INLINE void request_step(struct thread *self, struct probe *probe)
{
    long request = random_below(self, REQUEST_MIX);
    long number = 1 + random_below(self, PATHS);
    char path[PATH_SIZE];
    struct entry **bucket = format_path(path, number);
    long found = TRANSACT(probe, serve, bucket, request, path, number);
    self->wrong_results += found && found != number;
    if (request == ADD && !found)
        self->tally += number;
    else if (request == EVICT)
        self->tally -= found;
}
DEFINE_LOOP(request_loop, request_step)

static const char *check_cache(const struct outcome *outcome)
{
    long sum = 0;
    for (long i = 0; i < BUCKETS; i++) {
        for (const struct entry *entry = buckets[i]; entry; entry = entry->next) {
            char path[PATH_SIZE];
            if (entry->number < 1 || entry->number > PATHS ||
                *find_link(format_path(path, entry->number), path) != entry)
                return "an entry is garbled, misplaced or there twice";
            sum += entry->number;
        }
    }
    return sum == first_sum + outcome->total.tally ? NULL : "the entries differ from the updates";
}

const struct workload strings_workload = {
    .set_up = fill_cache, .loops = {request_loop}, .check = check_cache};
