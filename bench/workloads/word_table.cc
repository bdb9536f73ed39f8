/* Transactions on the standard library's own containers, which need itm-g++. */
#include <libitm.h>
#include <string>
#include <unordered_map>
#include <vector>

extern "C" {
#include "worker/transaction.h"
#include "workloads/word_table.h"
}

static std::vector<std::string> vocabulary;
alignas(128) static std::unordered_map<std::string, long> counts;

/* Of 3 to 22 letters, so some are too long to be stored inside a string. */
void make_vocabulary()
{
    for (size_t number = 0; number < VOCABULARY; number++) {
        std::string word(number % 20, 'e');
        for (size_t place = 1; place < VOCABULARY; place *= 26)
            word += char('a' + number / place % 26);
        vocabulary.push_back(word);
    }
}

static inline long change(const std::string &word, bool removes)
{
    if (!removes) {
        counts[word]++;
        return 1;
    }
    auto entry = counts.find(word);
    if (entry == counts.end())
        return 0;
    long count = entry->second;
    counts.erase(entry);
    return -count;
}
DEFINE_TRANSACTION(change, (const std::string &word, bool removes), change(word, removes))

long change_count(struct probe *probe, long word, bool removes)
{
    return TRANSACT(probe, change, vocabulary[size_t(word)], removes);
}

long sum_of_counts()
{
    long sum = 0;
    size_t found = 0;
    for (const std::string &word : vocabulary) {
        auto entry = counts.find(word);
        if (entry != counts.end()) {
            sum += entry->second;
            found++;
        }
    }
    return found == counts.size() ? sum : -1;
}
