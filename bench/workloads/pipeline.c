/*
 * Messages arrive in fragments. Every thread serves each stage in turn: it receives a fragment and
 * queues it, takes the oldest from the queue and decodes it, and files that in a map of unfinished
 * messages. Whoever completes a message verifies and frees it. Receiving, decoding and verifying
 * happen between the transactions, on privatized data. The threads tally the finished messages.
 */
#include "common/compute.h"
#include "worker/transaction.h"
#include "worker/workload.h"
#include "workloads/avl.h"

enum {
    STAGES = 3,
    FRAGMENTS = 4,
    INTERLEAVED_MESSAGES = 64, /* from each source */
    BACKLOG = 256,
    WORK_NS = 500,
};

struct fragment {
    struct fragment *next; /* in the queue, and later in its message */
    long message;
    long position;
    uint64_t payload;
};

static PADDED struct fragment *oldest;
static PADDED struct fragment **queue_end = &oldest;
static PADDED struct avl_node *unfinished;
static PADDED long work_steps;

static inline SAFE long enqueue(long message, long position, uint64_t payload)
{
    struct fragment *fragment = allocate(sizeof *fragment);
    fragment->next = NULL;
    fragment->message = message;
    fragment->position = position;
    fragment->payload = payload;
    *queue_end = fragment;
    queue_end = &fragment->next;
    return 0;
}
DEFINE_TRANSACTION(enqueue, (long message, long position, uint64_t payload),
                   enqueue(message, position, payload))

/* Every thread adds before it takes, so the backlog is always there. */
static inline SAFE struct fragment *dequeue(void)
{
    struct fragment *fragment = oldest;
    oldest = fragment->next;
    return fragment;
}
DEFINE_TRANSACTION(dequeue, (void), (long)dequeue())

static inline SAFE long chain_length(const struct fragment *fragment)
{
    long length = 0;
    for (; fragment; fragment = fragment->next)
        length++;
    return length;
}

/* Returns the whole message if this fragment completes it. */
static inline SAFE struct fragment *file(struct fragment *fragment)
{
    struct avl_node *entry = avl_find(unfinished, fragment->message);
    fragment->next = entry ? entry->value : NULL;
    if (chain_length(fragment) == FRAGMENTS) {
        avl_remove(&unfinished, fragment->message);
        return fragment;
    }
    if (entry)
        entry->value = fragment;
    else
        avl_insert(&unfinished, fragment->message, fragment);
    return NULL;
}
DEFINE_TRANSACTION(file, (struct fragment * fragment), (long)file(fragment))

/* The nth fragment from a source. An odd multiplier scatters the messages, and keeps them apart. */
static struct fragment receive(long source, long n)
{
    long batch = n / (FRAGMENTS * INTERLEAVED_MESSAGES);
    long serial = batch * INTERLEAVED_MESSAGES + n % INTERLEAVED_MESSAGES;
    uint64_t number = (uint64_t)(serial * (MAX_THREADS + 1) + source);
    long message = (long)(number * 0x9e3779b97f4a7c15U % (1UL << 62));
    long position = n / INTERLEAVED_MESSAGES % FRAGMENTS;
    return (struct fragment){NULL, message, position,
                             compute((uint64_t)(message + position), work_steps)};
}

static void queue_backlog(const struct job *job)
{
    work_steps = job->steps_per_us * WORK_NS / 1000;
    for (long n = 0; n < BACKLOG; n++) {
        struct fragment received = receive(MAX_THREADS, n);
        enqueue(received.message, received.position, received.payload);
    }
}

/* Frees the message, and returns whether each fragment came once and was decoded once. */
static bool deliver(struct fragment *fragment)
{
    long message = fragment->message;
    long positions = 0;
    bool intact = true;
    for (struct fragment *next; fragment; fragment = next) {
        uint64_t sent = (uint64_t)(message + fragment->position);
        intact &= fragment->payload == predict_compute(sent, 2 * work_steps);
        positions |= 1L << (fragment->position & (FRAGMENTS - 1));
        next = fragment->next;
        free(fragment);
    }
    return intact && positions == (1 << FRAGMENTS) - 1;
}

static INLINE void pipeline_step(struct thread *self, struct probe *probe)
{
    struct fragment received = receive(self->index, self->transactions / STAGES);
    TRANSACT(probe, enqueue, received.message, received.position, received.payload);

    struct fragment *fragment = (struct fragment *)TRANSACT(probe, dequeue);
    fragment->payload = compute(fragment->payload, work_steps);

    struct fragment *message = (struct fragment *)TRANSACT(probe, file, fragment);
    if (message) {
        self->wrong_results += !deliver(message);
        self->tally++;
    }
    self->transactions += STAGES - 1;
}
DEFINE_LOOP(pipeline_loop, pipeline_step)

static void count_fragments(const struct avl_node *entry, void *count)
{
    *(long *)count += chain_length(entry->value);
}

static const char *check_pipeline(const struct outcome *outcome)
{
    if (avl_checked_size(unfinished, 0, LONG_MAX) < 0)
        return "the map of messages is out of order";
    long filed = FRAGMENTS * outcome->total.tally;
    avl_visit(unfinished, count_fragments, &filed);
    if (chain_length(oldest) != BACKLOG || filed * STAGES != outcome->total.transactions)
        return "a fragment was lost or duplicated";
    return NULL;
}

const struct workload pipeline_workload = {
    .set_up = queue_backlog, .loops = {pipeline_loop}, .check = check_pipeline};
