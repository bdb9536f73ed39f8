// Changes a std::list in a transaction, which takes the plugin and its support library.
#include <cstdio>
#include <libitm.h>
#include <list>

static std::list<int> numbers;

static void append(int number)
{
    __transaction_atomic
    {
        numbers.push_back(number);
        if (number < 0)
            __transaction_cancel;
    }
}

int main()
{
    append(1);
    append(-1);
    std::puts(_ITM_libraryVersion());
    return numbers.size() != 1 || numbers.back() != 1;
}
