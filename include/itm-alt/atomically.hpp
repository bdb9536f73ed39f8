/* Transactions for C++14 and later, written as lambdas: atomically, all_or_nothing, retry, or_else
 * and the hooks. Only a program that uses retry has its transactions kept revocable. */
#ifndef ITM_ALT_ATOMICALLY_HPP
#define ITM_ALT_ATOMICALLY_HPP

#include <itm-alt/tools.h>

#include <chrono>
#include <cstring>
#include <new>
#include <type_traits>
#include <utility>

#if __cpp_exceptions
#include <cxxabi.h>
#include <exception>
#include <malloc.h>
#include <stdexcept>
#include <typeinfo>
#endif

namespace itm
{
namespace detail
{

/* Runs without barriers. A rollback leaves its writes, so the optimizer must not look inside. */
#ifdef __clang__
#define ITM_ALT_OPAQUE
#else
#define ITM_ALT_OPAQUE ITM_PURE __attribute__((__noipa__))
#endif

/* As in <itm-alt/retry.h>, which cannot be included without its constructor. */
extern "C" {
ITM_SAFE void itm_retry(void);
ITM_SAFE void itm_retry_for(uint64_t nanoseconds);
ITM_PURE void itm_keep_revocable(void);
ITM_PURE bool itm_begin_alternative(void);
}

/* A template, so that the constructor runs only in programs that mention `instance`. */
template <typename Unused> struct retry_announcement {
    static retry_announcement instance;

    retry_announcement() noexcept
    {
        itm_keep_revocable();
    }
};

#if ITM_HAS_TRANSACTIONS
template <typename Unused>
retry_announcement<Unused> retry_announcement<Unused>::instance
    __attribute__((__init_priority__(101)));
#else
template <typename Unused> retry_announcement<Unused> retry_announcement<Unused>::instance;
#endif

template <typename Body> using result_of = decltype(std::declval<Body &>()());

#if ITM_HAS_TRANSACTIONS

/* GCC silently drops a __transaction_cancel from a template. This call is what it stands for. */
#define ITM_ALT_CANCEL __builtin__ITM_abortTransaction(userAbort)

/* For a function with a transaction. Not inlined, so that a restart finds no variable of the
 * caller's changed; `used`, or GCC may have the caller load the body's members before it begins. */
#define ITM_ALT_BOUNDARY __attribute__((__noinline__, __used__))

template <typename Body> ITM_ALT_BOUNDARY result_of<Body> transact(Body &body)
{
    __transaction_atomic
    {
        return body();
    }
}

template <typename Result, typename Last> Result choose(Last &last)
{
    return last();
}

/* A retry in `first` cancels this block. The cancel written here gives the block a checkpoint. */
template <typename Result, typename First, typename Second, typename... Others>
ITM_ALT_BOUNDARY Result choose(First &first, Second &second, Others &...others)
{
    __transaction_atomic
    {
        if (!itm_begin_alternative())
            ITM_ALT_CANCEL;
        return first();
    }
    return choose<Result>(second, others...);
}

#else

#define ITM_ALT_BOUNDARY

/* For editors. A call stops the compiler, or else the linker. */
#if __has_attribute(__error__)
__attribute__((__error__("compile this file with -fgnu-tm")))
#endif
ITM_NORETURN void
needs_gnu_tm();

template <typename Body> result_of<Body> transact(Body &)
{
    needs_gnu_tm();
}

template <typename Result, typename... Alternatives> Result choose(Alternatives &...)
{
    needs_gnu_tm();
}

#endif

template <typename Hook> void run_and_delete(Hook *hook) noexcept
{
    (*hook)();
    delete hook;
}

template <typename Hook> void run(Hook *hook) noexcept
{
    (*hook)();
}

/* Writes the block without barriers, so that the rollback leaves it intact for the hook. The same
 * rollback frees it afterwards, and so does a commit. False if there is no memory. */
template <typename Hook> ITM_ALT_OPAQUE bool add_abort_hook(const Hook &hook)
{
    if (_ITM_inTransaction() == outsideTransaction)
        return true;
    char *block = static_cast<char *>(_ITM_malloc(sizeof hook + alignof(Hook) - 1));
    if (!block)
        return false;
    void *place = block + -reinterpret_cast<uintptr_t>(block) % alignof(Hook);
    itm_on_abort(run<Hook>, ::new (place) Hook(hook));
    _ITM_free(block);
    return true;
}

ITM_ALT_OPAQUE inline void out_of_memory()
{
#if __cpp_exceptions
    throw std::bad_alloc();
#else
    __builtin_abort();
#endif
}

#if __cpp_exceptions && __cpp_rtti

/* A rollback frees the exception and all that it allocated. So the handler makes a copy, in code
 * without barriers and in memory that the transaction does not know. */
struct exception_copy {
    void *object;
    std::type_info *type;
    void (*destructor)(void *);
};

/* What the Itanium C++ ABI puts before an exception object, after libstdc++'s count of owners. */
struct exception_header {
    int owners;
    alignas(16) std::type_info *type;
    void (*destructor)(void *);
};

/* Stands in for a class that derives from std::exception alone. */
class described_exception : public std::exception
{
  public:
    // NOLINTNEXTLINE(bugprone-throw-keyword-missing): it holds the text, and copies cannot throw
    explicit described_exception(const char *what) : text(what)
    {
    }

    const char *what() const noexcept override
    {
        return text.what();
    }

  private:
    std::runtime_error text;
};

/* A copy of these two classes shares the original's message. */
template <typename Base> void own_message(Base *copy)
{
    *copy = Base(copy->Base::what());
}

inline void own_messages(std::exception *copy)
{
    if (auto *logic = dynamic_cast<std::logic_error *>(copy))
        own_message(logic);
    if (auto *runtime = dynamic_cast<std::runtime_error *>(copy))
        own_message(runtime);
}

inline void own_messages(const void *)
{
}

template <typename Exception> void destroy(void *object)
{
    static_cast<Exception *>(object)->~Exception();
}

template <typename Exception> exception_copy copy_of(Exception exception)
{
    own_messages(&exception);
    void *object = abi::__cxa_allocate_exception(sizeof exception);
    try {
        ::new (object) Exception(std::move(exception));
    } catch (...) {
        abi::__cxa_free_exception(object);
        throw;
    }
    return {object, const_cast<std::type_info *>(&typeid(Exception)),
            std::is_trivially_destructible<Exception>::value ? nullptr : destroy<Exception>};
}

inline char *current_object()
{
    std::exception_ptr pointer = std::current_exception();
    char *object;
    static_assert(sizeof pointer == sizeof object, "an exception_ptr is the object's address");
    std::memcpy(&object, static_cast<void *>(&pointer), sizeof object);
    return object;
}

/* The header is where the allocation starts. libstdc++ tells its size when it fills one in. */
inline exception_header *header_of(char *object)
{
    void *probe = abi::__cxa_allocate_exception(1);
    void *header = abi::__cxa_init_primary_exception(probe, nullptr, nullptr);
    auto size = static_cast<char *>(probe) - static_cast<char *>(header);
    abi::__cxa_free_exception(probe);
    return reinterpret_cast<exception_header *>(object - size);
}

/* Only malloc knows the size. While that fails, libstdc++ takes exceptions from a pool instead. */
inline exception_copy copy_bytes(char *object)
{
    exception_header *header = header_of(object);
    size_t header_size = static_cast<size_t>(object - reinterpret_cast<char *>(header));
    void *volatile probe = malloc(header_size + 4096);
    if (!probe)
        throw std::bad_alloc();
    free(probe);
    size_t size = malloc_usable_size(header) - header_size;
    return {std::memcpy(abi::__cxa_allocate_exception(size), object, size), header->type,
            header->destructor};
}

/* The mangled name of a class such as std::out_of_range, but not of a template, a nested class or
 * an internal one. None of those owns anything but its message. */
inline bool is_plain_standard_class(const char *name)
{
    if (std::strncmp(name, "St", 2) != 0)
        return false;
    name += 2 + std::strspn(name + 2, "0123456789");
    return *name != '_' && !name[std::strspn(name, "abcdefghijklmnopqrstuvwxyz_")];
}

/* A copy that is never destroyed counts as the owner that copying bytes has added. */
template <typename Base> void add_owner(const std::exception &original)
{
    alignas(Base) char place[sizeof(Base)];
    if (auto *base = dynamic_cast<const Base *>(&original))
        ::new (place) Base(*base);
}

inline exception_copy copy_standard(const std::exception &original, char *object)
{
    exception_copy copy = copy_bytes(object);
    add_owner<std::logic_error>(original);
    add_owner<std::runtime_error>(original);
    try {
        own_messages(static_cast<std::exception *>(copy.object));
    } catch (...) {
        copy.destructor(copy.object);
        abi::__cxa_free_exception(copy.object);
        throw;
    }
    return copy;
}

template <typename... Bases> struct nearest {
    static exception_copy copy(const std::exception &original)
    {
        return copy_of(described_exception(original.what()));
    }
};

template <typename Base, typename... Others> struct nearest<Base, Others...> {
    static exception_copy copy(const std::exception &original)
    {
        return dynamic_cast<const Base *>(&original) ? copy_of(Base(original.what()))
                                                     : nearest<Others...>::copy(original);
    }
};

inline exception_copy copy_unlisted(char *object)
{
    if (!header_of(object)->destructor)
        return copy_bytes(object);
    try {
        throw;
    } catch (const std::exception &original) {
        bool is_bad_alloc = dynamic_cast<const std::bad_alloc *>(&original);
        if (typeid(original) != typeid(std::bad_alloc) &&
            is_plain_standard_class(typeid(original).name()))
            return copy_standard(original, object);
        if (is_bad_alloc)
            return copy_of(std::bad_alloc());
        return nearest<std::domain_error, std::invalid_argument, std::length_error,
                       std::out_of_range, std::logic_error, std::range_error, std::overflow_error,
                       std::underflow_error, std::runtime_error>::copy(original);
    } catch (...) {
        return copy_of(std::bad_exception());
    }
}

template <typename... Listed> struct copier {
    static exception_copy copy(char *object)
    {
        return copy_unlisted(object);
    }
};

template <typename Exception, typename... Others> struct copier<Exception, Others...> {
    static exception_copy copy(char *object)
    {
        if (*abi::__cxa_current_exception_type() == typeid(Exception))
            return copy_of<Exception>(*reinterpret_cast<Exception *>(object));
        return copier<Others...>::copy(object);
    }
};

/* False for what is not a C++ exception, such as the cancellation of a thread. */
template <typename... Listed> ITM_ALT_OPAQUE bool copy_current(exception_copy *copy) noexcept
{
    char *object = current_object();
    if (!object)
        return false;
    try {
        *copy = copier<Listed...>::copy(object);
    } catch (const std::bad_alloc &) {
        *copy = copy_of(std::bad_alloc());
    } catch (...) {
        *copy = copy_of(std::bad_exception());
    }
    return true;
}

ITM_ALT_OPAQUE ITM_NORETURN inline void throw_copy(exception_copy *copy)
{
    abi::__cxa_throw(copy->object, copy->type, copy->destructor);
}

template <typename... Listed, typename Body>
ITM_ALT_BOUNDARY result_of<Body> transact_or_cancel(Body &body)
{
#if ITM_HAS_TRANSACTIONS
    exception_copy copy;
    __transaction_atomic
    {
        try {
            return body();
        } catch (...) {
            if (!copy_current<Listed...>(&copy))
                throw;
            ITM_ALT_CANCEL;
        }
    }
    /* Catching it makes it known to an enclosing transaction, which frees it if it restarts. */
    try {
        throw_copy(&copy);
    } catch (...) {
        throw;
    }
#else
    return transact(body);
#endif
}

#endif

#undef ITM_ALT_BOUNDARY
#undef ITM_ALT_CANCEL
#undef ITM_ALT_OPAQUE

} // namespace detail

/* Runs body() as a transaction, or as part of the caller's, and returns its result. An exception
 * that leaves it commits what it has done. */
template <typename Body> detail::result_of<Body> atomically(Body &&body)
{
    return detail::transact(body);
}

#if __cpp_exceptions && __cpp_rtti
/* The same, but an exception rolls it back, and the caller gets a copy. That is exact for the
 * standard classes, for types with a trivial destructor, and for the listed types, whose copy
 * constructors run without barriers. Any other becomes its nearest base in <stdexcept>, or
 * std::exception, with the same what(), or else std::bad_exception. */
template <typename... Exceptions, typename Body> detail::result_of<Body> all_or_nothing(Body &&body)
{
    return detail::transact_or_cancel<Exceptions...>(body);
}
#endif

/* Rolls the transaction back, sleeps until something it read may have changed, and runs it again.
 */
template <typename Unused = void> ITM_NORETURN void retry()
{
    static_cast<void>(&detail::retry_announcement<Unused>::instance);
    detail::itm_retry();
    __builtin_unreachable();
}

/* The same, but it returns once that time has passed since the transaction first waited here. */
template <typename Rep, typename Period, typename Unused = void>
void retry_for(std::chrono::duration<Rep, Period> time)
{
    static_cast<void>(&detail::retry_announcement<Unused>::instance);
    const double nanoseconds = std::chrono::duration<double, std::nano>(time).count();
    detail::itm_retry_for(nanoseconds >= 1e19 ? UINT64_MAX
                          : nanoseconds > 0   ? static_cast<uint64_t>(nanoseconds)
                                              : 0);
}

/* Returns the result of the first alternative that does not retry. The writes of those before it
 * are undone. If all of them retry, the transaction waits on what any of them read. */
template <typename First, typename Second, typename... Others>
detail::result_of<First> or_else(First &&first, Second &&second, Others &&...others)
{
    return atomically([&]() -> detail::result_of<First> {
        return detail::choose<detail::result_of<First>>(first, second, others...);
    });
}

/* Calls hook() after the outermost commit, or at once outside a transaction. The hook is copied or
 * moved. If it throws, the process is terminated. */
template <typename Hook> void on_commit(Hook &&hook)
{
    using Stored = std::decay_t<Hook>;
    itm_on_commit(detail::run_and_delete<Stored>, new Stored(std::forward<Hook>(hook)));
}

/* Calls a copy of hook() if what the transaction has done so far is rolled back. If it throws, the
 * process is terminated. */
template <typename Hook> void on_abort(Hook hook)
{
    static_assert(std::is_trivially_copy_constructible<Hook>::value &&
                      std::is_trivially_destructible<Hook>::value,
                  "an abort hook runs after the rollback, which would take back what its captures "
                  "own: capture plain values, or references to what outlives the transaction");
    if (!detail::add_abort_hook(hook))
        detail::out_of_memory();
}

} // namespace itm

#endif
