// Seeded random operations on the standard containers. Each runs on a model with libstdc++'s own
// code, and on the subject either so too, or in a transaction that commits or is cancelled.
#include "outcomes.h"

#include <algorithm>
#include <deque>
#include <list>
#include <map>
#include <numeric>
#include <set>
#include <string>
#include <unordered_map>
#include <unordered_set>
#include <vector>

using std::string;

struct Dice {
    unsigned long state;

    unsigned below(size_t limit)
    {
        state = state * 6364136223846793005 + 1442695040888963407;
        return unsigned((state >> 33) % limit);
    }

    // Short, beyond the string's own buffer, or beyond that of the hash.
    string word()
    {
        unsigned number = below(300);
        return string(number % 50 ? number % 3 * 12 : 1100, 'w') + std::to_string(number);
    }

    template <typename Container> typename Container::iterator position(Container &container)
    {
        return std::next(container.begin(), below(container.size() + 1));
    }
};

static bool is_descending(int first, int second)
{
    return first > second;
}

static void change(std::vector<int> &numbers, Dice &dice)
{
    int value = int(dice.below(100));
    switch (dice.below(9)) {
    case 0:
        numbers.insert(dice.position(numbers), 3, value);
        break;
    case 1:
        numbers.erase(std::remove(numbers.begin(), numbers.end(), value), numbers.end());
        break;
    case 2:
        std::sort(numbers.begin(), numbers.end(), is_descending);
        break;
    case 3:
        std::stable_sort(numbers.begin(), numbers.end(),
                         [](int a, int b) { return a % 7 < b % 7; });
        break;
    case 4:
        std::rotate(numbers.begin(), dice.position(numbers), numbers.end());
        break;
    case 5:
        numbers.resize(value, std::accumulate(numbers.begin(), numbers.end(), 0) % 100);
        numbers.shrink_to_fit();
        break;
    default:
        numbers.push_back(value);
    }
}

static void change(string &text, Dice &dice)
{
    string word = dice.word();
    size_t at = dice.below(text.size() + 1);
    switch (dice.below(7)) {
    case 0:
        text.replace(at, 9, text, at / 2, 20);
        break;
    case 1:
        text.insert(at, word);
        break;
    case 2:
        text.erase(std::min(text.find("w1"), text.rfind('7') + 1));
        break;
    case 3:
        text = text.substr(at, 30) + std::to_string(std::stoi("0" + text.substr(at, 3)) / 8.0);
        break;
    case 4:
        if (text < word)
            text.swap(word);
        break;
    default:
        text += word.c_str();
    }
}

static void change(std::deque<int> &queue, Dice &dice)
{
    int value = int(dice.below(100));
    switch (dice.below(4)) {
    case 0:
        queue.insert(dice.position(queue), 2 * value, value);
        break;
    case 1:
        queue.erase(queue.begin(), dice.position(queue));
        break;
    default:
        value % 2 ? queue.push_front(value) : queue.push_back(value);
    }
}

static void change(std::list<int> &list, Dice &dice)
{
    int value = int(dice.below(30));
    std::list<int> other(value % 3, value);
    auto position = dice.position(list);
    switch (dice.below(8)) {
    case 0:
        list.reverse();
        break;
    case 1:
        list.sort();
        list.unique();
        break;
    case 2:
        other.splice(other.begin(), list, position, list.end());
        list.swap(other);
        list.splice(list.end(), other);
        break;
    case 3:
        list.remove(value);
        break;
    default:
        list.insert(position, value);
    }
}

template <typename Map> static void change_map(Map &map, Dice &dice)
{
    string word = dice.word();
    auto position = dice.position(map);
    unsigned choice = dice.below(200);
    if (choice == 0)
        map = Map(map.begin(), position);
    else if (choice < 50)
        map.erase(word);
    else if (choice < 70 && position != map.end())
        map.erase(position);
    else
        map[word] += long(map.count(dice.word())) + 1;
}

static void change(std::map<string, long> &map, Dice &dice)
{
    change_map(map, dice);
}

static void change(std::unordered_map<string, long> &map, Dice &dice)
{
    change_map(map, dice);
}

// Stays small, to meet the cases at the root, and is walked backwards.
static void change(std::multiset<int> &set, Dice &dice)
{
    int value = int(dice.below(12));
    if (dice.below(30) < set.size())
        set.erase(std::prev(set.end(), 1 + dice.below(set.size())));
    else
        set.insert(set.lower_bound(value), value);
}

static void change(std::unordered_set<int> &set, Dice &dice)
{
    int value = int(dice.below(500));
    if (value < 5)
        set.rehash(value * 100);
    else if (!set.insert(value).second)
        set.erase(value);
}

template <typename Container> static void check_structure(const Container &, const Container &)
{
}

template <typename T>
static void check_structure(const std::vector<T> &subject, const std::vector<T> &model)
{
    CHECK_EQ(subject.capacity(), model.capacity());
}

template <typename T>
static void check_structure(const std::list<T> &subject, const std::list<T> &model)
{
    CHECK(std::equal(subject.rbegin(), subject.rend(), model.rbegin(), model.rend()));
}

template <typename Container>
static void check_buckets(const Container &subject, const Container &model)
{
    CHECK_EQ(subject.bucket_count(), model.bucket_count());
    CHECK(subject == model);
}

// Returns the black height.
static int check_subtree(const std::_Rb_tree_node_base *node, const std::_Rb_tree_node_base *parent)
{
    if (!node)
        return 0;
    CHECK(node->_M_parent == parent);
    CHECK(node->_M_color == std::_S_black || parent->_M_color == std::_S_black);
    int height = check_subtree(node->_M_left, node);
    CHECK_EQ(check_subtree(node->_M_right, node), height);
    return height + (node->_M_color == std::_S_black);
}

template <typename Container>
static void check_tree(const Container &subject, const Container &model)
{
    const std::_Rb_tree_node_base *header = subject.end()._M_node;
    CHECK(header->_M_color == std::_S_red);
    check_subtree(header->_M_parent, header);
    CHECK(!subject.empty() || (header->_M_left == header && header->_M_right == header));
    CHECK(std::equal(subject.rbegin(), subject.rend(), model.rbegin(), model.rend()));
}

template <typename Container, void check(const Container &, const Container &) = check_structure>
static void matches_model()
{
    static Container subject, model;
    Dice dice{1};
    for (long round = scaled(1500); round > 0; round--) {
        unsigned way = dice.below(4), steps = 1 + dice.below(3);
        Dice same = dice;
        if (way == 0)
            for (unsigned i = 0; i < steps; i++)
                change(subject, dice);
        else
            CANCELLED_IF(way == 1, for (unsigned i = 0; i < steps; i++) change(subject, dice));
        for (unsigned i = 0; i < steps && way != 1; i++)
            change(model, same);
        CHECK_EQ(dice.state, same.state);
        CHECK_EQ(subject.size(), model.size());
        CHECK(std::equal(subject.begin(), subject.end(), model.begin(), model.end()));
        check(subject, model);
    }
}

static std::map<string, long> ordered;
static std::unordered_map<string, long> hashed;

static void move_between_maps(long thread)
{
    Dice dice{static_cast<unsigned long>(thread)};
    for (long round = scaled(1500); round > 0; round--)
        CANCELLED_IF(round % 5 == 0, {
            string word = dice.word();
            CHECK_EQ(ordered.size(), hashed.size());
            CHECK_EQ(ordered[word]++, hashed[word]++);
            dawdle();
            if (hashed.at(word) == 3) {
                ordered.erase(word);
                hashed.erase(word);
            }
        });
}

static void threads_share_maps()
{
    run_threads(6, move_between_maps);
    CHECK(ordered == decltype(ordered)(hashed.begin(), hashed.end()));
    CHECK(!ordered.empty());
}

static constexpr auto vectors = matches_model<std::vector<int>>;
static constexpr auto strings = matches_model<string>;
static constexpr auto deques = matches_model<std::deque<int>>;
static constexpr auto lists = matches_model<std::list<int>>;
static constexpr auto maps = matches_model<std::map<string, long>, check_tree>;
static constexpr auto sets = matches_model<std::multiset<int>, check_tree>;
static constexpr auto unordered_maps =
    matches_model<std::unordered_map<string, long>, check_buckets>;
static constexpr auto unordered_sets = matches_model<std::unordered_set<int>, check_buckets>;

TEST_CASES(CASE(vectors), CASE(strings), CASE(deques), CASE(lists), CASE(maps), CASE(sets),
           CASE(unordered_maps), CASE(unordered_sets), CASE(threads_share_maps));
