/* Transactions as lambdas: results, a rollback by exception, a choice and a hook. */
#include <cstdio>
#include <itm-alt/atomically.hpp>
#include <stdexcept>

static long checking = 100, savings = 500;

static long withdraw(long &account, long amount)
{
    return itm::atomically([&] {
        if (account < amount)
            itm::retry();
        return account -= amount;
    });
}

static void transfer(long &from, long &to, long amount)
{
    itm::all_or_nothing([&] {
        to += amount;
        itm::on_commit([amount] { std::printf("Moved %ld.\n", amount); });
        if ((from -= amount) < 0)
            throw std::range_error("Not enough money.");
    });
}

int main()
{
    try {
        transfer(savings, checking, 50);
        transfer(savings, checking, 5000);
    } catch (const std::range_error &error) {
        std::puts(error.what());
    }

    long left =
        itm::or_else([] { return withdraw(checking, 200); }, [] { return withdraw(savings, 200); });
    std::printf("That leaves %ld in savings, and %ld in checking.\n", left, checking);
}
