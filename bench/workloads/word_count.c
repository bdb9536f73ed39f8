/*
 * Threads count the words of a text in one std::unordered_map<std::string, long>. A few words are
 * common and most are rare. One request in ten takes a word out, so nodes come and go. The threads
 * tally the change in the sum of the counts.
 */
#include "worker/workload.h"
#include "workloads/word_table.h"

enum {
    REQUESTS_PER_REMOVAL = 10,
};

static void set_up_words(const struct job *job)
{
    (void)job;
    make_vocabulary();
}

static INLINE void word_step(struct thread *self, struct probe *probe)
{
    long word = random_below(self, 1 + random_below(self, VOCABULARY));
    self->tally += change_count(probe, word, random_below(self, REQUESTS_PER_REMOVAL) == 0);
}
DEFINE_LOOP(word_loop, word_step)

static const char *check_words(const struct outcome *outcome)
{
    return sum_of_counts() == outcome->total.tally ? NULL : "the counts differ from the updates";
}

const struct workload word_count_workload = {
    .set_up = set_up_words, .loops = {word_loop}, .check = check_words};
