// Like app.c, with the parts of the ABI that only C++ uses, libstdc++'s own calls among them.
#include <cstdio>
#include <cstdlib>
#include <stdexcept>

extern "C" const char *_ITM_libraryVersion(void);

static long *number;

__attribute__((noinline)) static void replace_and_throw(long value)
{
    __transaction_atomic
    {
        delete number;
        number = new long(value);
        throw std::runtime_error("committed");
    }
}

int main()
{
    try {
        replace_and_throw(7);
    } catch (const std::runtime_error &) {
        std::puts(_ITM_libraryVersion());
    }
    return number && *number == 7 ? EXIT_SUCCESS : EXIT_FAILURE;
}
