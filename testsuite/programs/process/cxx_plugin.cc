// Brings libstdc++ into a C program. Each function returns true if all went well.
#include <cstring>
#include <exception>
#include <stdexcept>

bool cancelling = true;
static long *cell;

[[gnu::noinline]] static void delete_cell(bool cancel)
{
    __transaction_atomic
    {
        delete cell;
        if (cancel)
            __transaction_cancel;
    }
}

extern "C" bool new_and_delete()
{
    __transaction_atomic
    {
        cell = new long(7);
        if (!cancelling)
            __transaction_cancel;
    }
    delete_cell(true);
    bool intact = *cell == 7;
    delete_cell(false);
    return intact;
}

extern "C" bool throw_out_of_a_transaction()
{
    try {
        __transaction_atomic
        {
            if (cancelling)
                throw std::runtime_error("from the plugin");
            __transaction_cancel;
        }
    } catch (const std::runtime_error &error) {
        return std::strcmp(error.what(), "from the plugin") == 0;
    }
    return false;
}

extern "C" bool cancel_in_a_handler()
{
    __transaction_atomic [[outer]]
    {
        try {
            throw 42L;
        } catch (...) {
            if (cancelling)
                __transaction_cancel [[outer]];
        }
    }
    return !std::current_exception() && std::uncaught_exceptions() == 0;
}

extern "C" bool no_exception_is_left()
{
    return !std::current_exception() && std::uncaught_exceptions() == 0;
}
