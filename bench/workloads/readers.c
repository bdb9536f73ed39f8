/* Read-only transactions. Every result is compared with what the data must give. */
#include "worker/transaction.h"
#include "worker/workload.h"

enum {
    WORDS = 4096,
    WORDS_READ = 30,
    OBJECTS = 1024,
    FEWEST_OBJECTS_READ = 10,
    MOST_OBJECTS_READ = 30,
    OBJECT_STRIDE = 37,
};

static PADDED long words[WORDS];

static void fill_words(const struct job *job)
{
    (void)job;
    for (long i = 0; i < WORDS; i++)
        words[i] = i;
}

static inline SAFE long sum_words(const long *first)
{
    long sum = 0;
    for (int i = 0; i < WORDS_READ; i++)
        sum += first[i];
    return sum;
}
DEFINE_TRANSACTION(sum_words, (const long *first), sum_words(first))

static INLINE void words_step(struct thread *self, struct probe *probe)
{
    long first = random_below(self, WORDS - WORDS_READ);
    long expected = first * WORDS_READ + WORDS_READ * (WORDS_READ - 1) / 2;
    self->wrong_results += TRANSACT(probe, sum_words, &words[first]) != expected;
}
DEFINE_LOOP(words_loop, words_step)

static const char *check_words(const struct outcome *outcome)
{
    (void)outcome;
    for (long i = 0; i < WORDS; i++)
        if (words[i] != i)
            return "a word that was only read has changed";
    return NULL;
}

const struct workload read_words_workload = {
    .set_up = fill_words, .loops = {words_loop}, .check = check_words};

/* Every product has a margin of one. */
static struct product {
    long price;
    long cost;
    char description[48];
} * products[OBJECTS];

static void create_products(const struct job *job)
{
    (void)job;
    for (long i = 0; i < OBJECTS; i++) {
        products[i] = allocate(sizeof *products[i]);
        *products[i] = (struct product){.price = i + 1, .cost = i};
    }
}

static inline SAFE long sum_margins(long first, long count)
{
    long sum = 0;
    for (long i = 0; i < count; i++) {
        const struct product *product = products[(first + i * OBJECT_STRIDE) & (OBJECTS - 1)];
        sum += product->price - product->cost;
    }
    return sum;
}
DEFINE_TRANSACTION(sum_margins, (long first, long count), sum_margins(first, count))

static INLINE void objects_step(struct thread *self, struct probe *probe)
{
    long first = random_below(self, OBJECTS);
    long count =
        FEWEST_OBJECTS_READ + random_below(self, MOST_OBJECTS_READ - FEWEST_OBJECTS_READ + 1);
    self->wrong_results += TRANSACT(probe, sum_margins, first, count) != count;
}
DEFINE_LOOP(objects_loop, objects_step)

static const char *check_products(const struct outcome *outcome)
{
    (void)outcome;
    for (long i = 0; i < OBJECTS; i++)
        if (products[i]->price != i + 1 || products[i]->cost != i)
            return "an object that was only read has changed";
    return NULL;
}

const struct workload read_objects_workload = {
    .set_up = create_products, .loops = {objects_loop}, .check = check_products};
