/* <itm-alt/atomically.hpp>: results, choice, hooks, and exceptions that roll back. */
#include "extensions/common.h"

#include <itm-alt/atomically.hpp>

#include <csignal>
#include <cstdlib>
#include <functional>
#include <sys/wait.h>
#include <system_error>
#include <unistd.h>

static long balance, stock[3];
extern long live_blocks;

struct pair {
    long first, second;
};

struct large {
    long values[20];
};

/* Can be moved but not copied, and owns a block. */
struct box {
    long *content;

    explicit box(long value) : content(new long(value))
    {
    }

    box(const box &) = delete;
    box &operator=(const box &) = delete;

    box(box &&other) noexcept : content(other.content)
    {
        other.content = nullptr;
    }

    ~box()
    {
        delete content;
    }
};

template <typename Scenario> static void run_with_restart_of(Scenario scenario)
{
    static Scenario *current;
    current = &scenario;
    run_with_restart([] { (*current)(); });
}

static long twice_the_balance()
{
    return 2 * balance;
}

static void return_each_kind()
{
    long amount = 5, calls = 0;
    balance = 0;
    itm::atomically([&] { balance += amount; });
    CHECK_EQ(&itm::atomically([]() -> long & { return balance; }), &balance);
    pair both = itm::atomically([=] { return pair{balance, amount}; });
    CHECK(both.first == 5 && both.second == 5);
    large many = itm::all_or_nothing([] { return large{{1, balance}}; });
    CHECK(many.values[1] == 5 && many.values[19] == 0);

    auto count = [&calls, own = 0L]() mutable {
        box result(++own + 10 * ++calls + ++balance);
        force_restart();
        return result;
    };
    CHECK_EQ(*itm::atomically(count).content, 1 + 10 + 6);
    CHECK_EQ(*itm::all_or_nothing(count).content, 2 + 20 + 7);
    CHECK_EQ(itm::atomically([] { return itm::atomically([] { return twice_the_balance(); }); }),
             14);
}

/* At -O0 GCC mishandles a struct that is local to the function with the transaction. */
template <typename Result> static void return_after_restart()
{
    auto make = [] {
        force_restart();
        return Result{++balance, 9};
    };
    auto refuse = [&] { return make(), itm::retry(), Result(); };
    const Result expected[] = {{1, 9}, {2, 9}, {3, 9}};
    for (int first = 0; first < 3; first++) {
        run_with_restart_of([&] {
            balance = first;
            Result result = first == 0   ? itm::atomically(make)
                            : first == 1 ? itm::all_or_nothing(make)
                                         : itm::or_else(refuse, make);
            CHECK_BYTES(&result, &expected[first], sizeof result);
        });
    }
    try {
        itm::all_or_nothing([&] { return always ? throw 0 : Result(); });
        CHECK(false);
    } catch (int) {
    }
}

static void results_and_captures_survive_a_restart()
{
    return_after_restart<pair>();
    return_after_restart<large>();
    run_with_restart(return_each_kind);
    CHECK_EQ(live_blocks, 0);
}

static void transfer_often(long)
{
    for (long i = scaled(300); i > 0; i--) {
        long total = itm::atomically([i] {
            stock[i % 3]--;
            dawdle();
            stock[(i + 1) % 3]++;
            balance++;
            return stock[0] + stock[1] + stock[2];
        });
        CHECK_EQ(total, 0);
        try {
            itm::all_or_nothing([i] {
                balance++;
                dawdle();
                if (i % 2)
                    throw std::range_error("odd");
                balance--;
            });
            CHECK(i % 2 == 0);
        } catch (const std::range_error &error) {
            CHECK_TEXT(error.what(), "odd");
        }
    }
}

static void a_crowd_loses_no_update()
{
    run_threads(CROWD, transfer_often);
    CHECK_EQ(balance, CROWD * scaled(300));
    CHECK_EQ(live_blocks, 0);
}

static auto taking(int shelf)
{
    return [shelf] {
        if (stock[shelf]-- == 0)
            itm::retry();
        return box(shelf);
    };
}

static long take_any()
{
    return *itm::or_else(taking(0), taking(1), taking(2)).content;
}

static void the_first_alternative_that_can_proceed_wins()
{
    stock[1] = stock[2] = 1;
    CHECK_EQ(take_any(), 1);
    CHECK_EQ(take_any(), 2);
    CHECK_EQ(itm::or_else([] { return *taking(0)().content; }, [] { return -1; }), -1);
    CHECK(stock[0] == 0 && stock[1] == 0 && stock[2] == 0);
    CHECK_EQ(live_blocks, 0);
}

static void take_from_the_middle()
{
    CHECK_EQ(itm::atomically([] { return count_up(&runs), take_any(); }), 1);
}

static void a_choice_waits_for_any_alternative()
{
    pthread_t sleeper = start_sleeper(take_from_the_middle);
    itm::atomically([] { stock[1]++; });
    join_thread(sleeper);
    CHECK_EQ(stock[1], 0);
}

/* The announcement that retry needs comes before this. */
static const bool has_waited_early = itm::atomically([] {
    itm::retry_for(std::chrono::microseconds(1));
    return true;
});

static void a_timed_wait_ends()
{
    CHECK(has_waited_early);
    long start = now_ms();
    itm::atomically([] {
        itm::retry_for(std::chrono::seconds(-1));
        itm::retry_for(std::chrono::milliseconds(5));
    });
    CHECK(now_ms() - start >= 5);
    CHECK(itm::or_else([] { return itm::retry_for(std::chrono::hours::max()), false; },
                       [] { return true; }));
}

static void note(char letter)
{
    trail[strlen(trail)] = letter;
}

static void add_both_hooks(char letter)
{
    struct alignas(64) {
        char value;
    } aligned = {letter};
    itm::on_commit([owned = box(letter)] { note(static_cast<char>(*owned.content)); });
    itm::on_abort([aligned] {
        CHECK_EQ(reinterpret_cast<uintptr_t>(&aligned) % 64, 0);
        note(static_cast<char>(aligned.value - 'a' + 'A'));
    });
    balance++;
}

static void hooks_keep_their_captures()
{
    add_both_hooks('a');
    itm::atomically([] {
        add_both_hooks('b');
        itm::or_else([] { add_both_hooks('c'), add_both_hooks('d'), itm::retry(); },
                     [] { add_both_hooks('e'); });
    });
    try {
        itm::all_or_nothing([] { add_both_hooks('f'), add_both_hooks('g'), throw 0; });
    } catch (int) {
        note('!');
    }
    CHECK_TEXT(trail, "aDCbeGF!");
    CHECK_EQ(live_blocks, 0);
}

static void a_hook_that_throws_terminates()
{
    for (bool on_abort : {false, true}) {
        int status = 0;
        if (fork() == 0) {
            std::set_terminate([] { _exit(42); });
            try {
                itm::all_or_nothing([=] {
                    itm::on_commit([] { throw 1; });
                    itm::on_abort([] { throw 2; });
                    if (on_abort)
                        throw 3;
                });
            } catch (int) {
            }
            _exit(0);
        }
        CHECK(wait(&status) > 0 && WIFEXITED(status) && WEXITSTATUS(status) == 42);
    }
}

static void an_exception_commits_atomically()
{
    try {
        itm::atomically([] { throw ++balance; });
    } catch (long thrown) {
        CHECK_EQ(thrown, 1);
    }
    CHECK_EQ(balance, 1);
}

/* Throws from two levels deep. `inspect` gets what arrives, which must be of exactly that type. */
template <typename Expected, typename... Listed, typename Throw, typename Inspect>
static void check_arrives(Throw raise, Inspect inspect)
{
    try {
        itm::all_or_nothing<Listed...>([&] {
            balance++;
            itm::all_or_nothing<Listed...>([&] { stock[0]++, raise(); });
        });
        CHECK(false);
    } catch (const Expected &caught) {
        CHECK(inspect(caught));
    }
    CHECK(balance == 0 && stock[0] == 0);
    CHECK(!std::current_exception());
    CHECK_EQ(live_blocks, 0);
}

template <typename Expected, typename... Listed, typename Throw>
static void check_message(Throw raise, const char *what)
{
    check_arrives<Expected, Listed...>(raise, [=](const Expected &caught) {
        CHECK_TEXT(caught.what(), what);
        return typeid(caught) == typeid(Expected) || typeid(Expected) == typeid(std::exception);
    });
}

static void plain_values_arrive()
{
    check_arrives<long>([] { throw balance + 41; }, [](long value) { return value == 42; });
    check_arrives<const char *>([] { throw "text"; },
                                [](const char *text) { return !strcmp(text, "text"); });
    check_arrives<large>(
        [] {
            large value = {};
            value.values[19] = balance;
            throw value;
        },
        [](const large &value) { return value.values[19] == 1; });
}

/* The constructors of these have no transactional clones. */
ITM_PURE NOINLINE static void throw_from_pure_code(int which)
{
    if (which == 0)
        throw std::system_error(EDOM, std::generic_category(), "system");
    if (which == 1)
        std::function<void()>()();
    throw std::bad_alloc();
}

static void standard_classes_arrive()
{
    check_message<std::out_of_range>([] { throw std::out_of_range("range"); }, "range");
    check_message<std::overflow_error>([] { throw std::overflow_error("over"); }, "over");
    check_message<std::bad_function_call>([] { throw_from_pure_code(1); }, "bad_function_call");
    check_message<std::bad_alloc>([] { throw_from_pure_code(2); }, "std::bad_alloc");
    check_arrives<std::system_error>([] { throw_from_pure_code(0); },
                                     [](const std::system_error &error) {
                                         return error.code().value() == EDOM &&
                                                strncmp(error.what(), "system", 6) == 0;
                                     });
}

struct overdraft : std::range_error {
    long amount = balance;

    overdraft() : std::range_error("overdraft")
    {
    }
};

struct refusal : std::exception {
    const char *what() const noexcept override
    {
        return "refusal";
    }
};

static void listed_classes_arrive_and_others_become_a_base()
{
    check_arrives<overdraft, refusal, overdraft>([] { throw overdraft(); },
                                                 [](const overdraft &error) {
                                                     return error.amount == 1 &&
                                                            strcmp(error.what(), "overdraft") == 0;
                                                 });
    check_message<std::range_error>([] { throw overdraft(); }, "overdraft");
    check_message<std::exception>([] { throw refusal(); }, "refusal");
    check_message<std::bad_exception>([] { throw box(1); }, "std::bad_exception");
}

struct restarts_when_destroyed {
    ~restarts_when_destroyed()
    {
        force_restart();
    }
};

static void catch_in_the_parent()
{
    balance = stock[0] = 0;
    itm::atomically([] {
        balance++;
        try {
            restarts_when_destroyed guard;
            itm::all_or_nothing([] { stock[0]++, throw std::length_error("inner"); });
        } catch (...) {
            balance += 10;
        }
    });
    CHECK(balance == 11 && stock[0] == 0);
}

static void the_parent_goes_on_after_a_rollback()
{
    run_with_restart(catch_in_the_parent);
    CHECK_EQ(live_blocks, 0);
}

ITM_PURE NOINLINE static void end_thread()
{
    pthread_exit(nullptr);
}

static void the_end_of_a_thread_passes_through()
{
    join_thread(start_thread([] { itm::all_or_nothing([] { balance++, end_thread(); }); }));
    CHECK_EQ(itm::atomically([] { return balance; }), 1);
}

/* The transaction must read the function object itself, which may be shared. */
static struct {
    long value;

    long operator()() const
    {
        if (value == 0)
            count_up(&runs), itm::retry();
        return value;
    }
} shared_body;

static void a_shared_function_object_is_read_inside()
{
    pthread_t sleeper = start_sleeper([] { CHECK_EQ(itm::atomically(shared_body), 7); });
    itm::atomically([] { shared_body.value = 7; });
    join_thread(sleeper);
}

TEST_CASES(CASE(the_end_of_a_thread_passes_through), CASE(a_shared_function_object_is_read_inside),
           CASE(results_and_captures_survive_a_restart), CASE(a_crowd_loses_no_update),
           CASE(the_first_alternative_that_can_proceed_wins),
           CASE(a_choice_waits_for_any_alternative), CASE(a_timed_wait_ends),
           CASE(hooks_keep_their_captures), CASE(a_hook_that_throws_terminates),
           CASE(an_exception_commits_atomically), CASE(plain_values_arrive),
           CASE(standard_classes_arrive), CASE(listed_classes_arrive_and_others_become_a_base),
           CASE(the_parent_goes_on_after_a_rollback));
