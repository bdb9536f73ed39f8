// Counts words on four threads, in standard containers that transactions share. Build with itm-g++.
#include <algorithm>
#include <cctype>
#include <cstdio>
#include <iostream>
#include <map>
#include <string>
#include <thread>
#include <unordered_map>
#include <vector>

static std::unordered_map<std::string, long> counts;
static std::multimap<size_t, std::string> by_length; // always has the same words as `counts`

static void count_word(const std::string &word)
{
    __transaction_atomic
    {
        if (++counts[word] == 1)
            by_length.emplace(word.size(), word);
    }
}

static void count_line(const std::string &line)
{
    std::string word;
    for (unsigned char letter : line + ' ') {
        if (std::isalpha(letter)) {
            word += char(std::tolower(letter));
        } else if (!word.empty()) {
            count_word(word);
            word.clear();
        }
    }
}

int main()
{
    std::vector<std::string> lines;
    for (std::string line; std::getline(std::cin, line);)
        lines.push_back(line);

    std::thread threads[4];
    for (size_t first = 0; first < 4; first++)
        threads[first] = std::thread([&lines, first] {
            for (size_t i = first; i < lines.size(); i += 4)
                count_line(lines[i]);
        });
    for (std::thread &thread : threads)
        thread.join();
    if (counts.empty())
        return 0;

    auto commonest = std::max_element(counts.begin(), counts.end(),
                                      [](auto &a, auto &b) { return a.second < b.second; });
    std::printf("%zu different words. The commonest is \"%s\" (%ld times), the longest \"%s\".\n",
                by_length.size(), commonest->first.c_str(), commonest->second,
                by_length.rbegin()->second.c_str());
}
