/* The list of workloads, from which the driver takes the names and the worker the code. */
#ifndef BENCH_CATALOG_H
#define BENCH_CATALOG_H

#define FOR_EACH_TINY_WORKLOAD(X)                                                    \
    X(private_counter, "private-counter", "each thread increments its own counter")  \
    X(shared_counter, "shared-counter", "all threads increment one counter")         \
    X(bank, "bank", "transfers among 16k accounts")                                  \
    X(bank_work, "bank-work", "transfers with about 400 ns of work between them")    \
    X(bank_cancel, "bank-cancel", "nested transfers that cancel on an overdraft")    \
    X(read_words, "read-words", "read-only over 30 words")                           \
    X(long_independent, "long", "independent: about 2 us of computation, 8 writes")  \
    X(hash_set, "hash-set", "hash set of 1024 keys, 20% updates")                    \
    X(list, "list", "sorted list of 256 nodes, 20% updates")                         \
    X(tree, "tree", "balanced search tree of 4096 nodes, 20% updates")               \
    X(swap, "swap", "swapping 1 KiB records")                                        \
    X(low_contention, "low-contention", "one update in ten goes to a shared record") \
    X(read_objects, "read-objects", "read-only over 10 to 30 objects")               \
    X(settlement, "settlement", "nested transfers that also update two bank totals") \
    X(indirect, "indirect", "calls through function pointers")                       \
    X(bursts, "bursts", "100 increments of one counter, then about 10 us of work")   \
    X(phases, "phases", "alternates between shared-counter and long every 100 ms")   \
    X(long_reader, "long-reader", "one thread sums 16k accounts, the others transfer")

#define FOR_EACH_APPLICATION_WORKLOAD(X)                                                 \
    X(travel, "travel", "travel reservations on balanced trees")                         \
    X(bookings, "bookings", "eight look-ups and one update in a shared tree of 24 MiB")  \
    X(shards, "shards", "each thread updates its own tree of 3 MiB")                     \
    X(uneven, "uneven", "private data: about 0.4 us, but one in 32 is 60 times as long") \
    X(pipeline, "pipeline", "a queue, a map and allocation, with work in between")       \
    X(strings, "strings", "a cache whose keys are compared byte by byte, 20% updates")

/* These need itm-g++, and so libitm-alt. */
#define FOR_EACH_LIBRARY_WORKLOAD(X) \
    X(word_count, "word-count", "counts words in an unordered_map<string, long>")

#define FOR_EACH_CONTENDING_WORKLOAD(X)                                                 \
    X(occasional, "occasional", "a transaction every millisecond among N busy threads") \
    X(niced, "niced", "the same at nice 19, while every CPU also computes")

/* These need libitm-alt's extensions, or a condition variable. */
#define FOR_EACH_SLEEPING_WORKLOAD(X)                                                       \
    X(idle_sleepers, "idle-sleepers", "one busy thread beside N workers on an empty queue") \
    X(big_sleeper, "big-sleeper", "N busy threads beside a sleeper that read 512 KiB")      \
    X(one_push, "one-push", "an item every 2 ms for N idle workers")                        \
    X(pool, "pool", "one thread feeds N workers with items of about 1 us")

#define FOR_EACH_TIMED_WORKLOAD(X) FOR_EACH_TINY_WORKLOAD(X) FOR_EACH_APPLICATION_WORKLOAD(X)

#define FOR_EACH_WAITING_WORKLOAD(X) FOR_EACH_CONTENDING_WORKLOAD(X) FOR_EACH_SLEEPING_WORKLOAD(X)

#define FOR_EACH_WORKLOAD(X) \
    FOR_EACH_TIMED_WORKLOAD(X) FOR_EACH_LIBRARY_WORKLOAD(X) FOR_EACH_WAITING_WORKLOAD(X)

#define WORKLOAD_ID(id, name, description) WORKLOAD_##id,
enum {
    FOR_EACH_WORKLOAD(WORKLOAD_ID) WORKLOAD_COUNT
};

enum group {
    TINY,
    APPLICATION,
    LIBRARY,
    WAITING,
    GROUP_COUNT,
    TIMED_GROUPS = WAITING,
};

#endif
