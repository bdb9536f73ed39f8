/* libstdc++'s functions that throw. Made in the transaction, the exception is freed by a rollback.
 */
#include <libitm.h>

#include <cstdarg>
#include <cstdio>
#include <functional>
#include <new>
#include <stdexcept>
#include <typeinfo>

#define THROW(name)                                 \
    extern "C" ITM_SAFE void itm_cxx_throw_##name() \
    {                                               \
        throw std::name();                          \
    }

#define THROW_WITH_MESSAGE(name)                                       \
    extern "C" ITM_SAFE void itm_cxx_throw_##name(const char *message) \
    {                                                                  \
        throw std::name(message);                                      \
    }

THROW(bad_alloc)
THROW(bad_array_new_length)
THROW(bad_cast)
THROW(bad_function_call)
THROW_WITH_MESSAGE(logic_error)
THROW_WITH_MESSAGE(domain_error)
THROW_WITH_MESSAGE(invalid_argument)
THROW_WITH_MESSAGE(length_error)
THROW_WITH_MESSAGE(out_of_range)
THROW_WITH_MESSAGE(runtime_error)
THROW_WITH_MESSAGE(range_error)
THROW_WITH_MESSAGE(overflow_error)
THROW_WITH_MESSAGE(underflow_error)

extern "C" ITM_SAFE void itm_cxx_throw_out_of_range_formatted(const char *format, ...)
{
    char message[512];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(message, sizeof message, format, arguments);
    va_end(arguments);
    throw std::out_of_range(message);
}

/* libstdc++ declares the destructor of std::exception safe, but has no clone under that name. */
extern "C" ITM_SAFE void itm_cxx_destroy_nothing(void *) noexcept
{
}
