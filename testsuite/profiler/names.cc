// Sites with C++ names, one of them too long for the table.
#include <map>
#include <string>

long counter;

namespace bank
{
struct Account {
    void deposit(long amount);
};

__attribute__((noinline)) void Account::deposit(long amount)
{
    __transaction_atomic
    {
        counter += amount;
    }
}
} // namespace bank

__attribute__((noinline)) void audit(const std::map<std::string, std::string> &)
{
    __transaction_atomic
    {
        counter++;
    }
}

int main()
{
    bank::Account account;
    account.deposit(1);
    account.deposit(2);
    audit({});
}
