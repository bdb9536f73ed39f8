// Replacement operators that check that each block returns to the delete that matches its new.
// Built without -fgnu-tm, so that the clones come from the runtime and not from this file.
#include "harness/harness.h"

#include <cstdlib>
#include <new>

namespace
{

enum Shape {
    SCALAR,
    ARRAY
};

struct Header {
    Shape shape;
    size_t size, alignment;
};

constexpr size_t HEADER_SPACE = 256, UNKNOWN_SIZE = SIZE_MAX;
constexpr std::align_val_t UNALIGNED{0};

void *acquire(Shape shape, size_t size, std::align_val_t alignment)
{
    void *start = nullptr;
    if (posix_memalign(&start, HEADER_SPACE, HEADER_SPACE + size) != 0)
        throw std::bad_alloc();
    *static_cast<Header *>(start) = {shape, size, static_cast<size_t>(alignment)};
    watch_block(start);
    return static_cast<char *>(start) + HEADER_SPACE;
}

void release(void *block, Shape shape, size_t size, std::align_val_t alignment) noexcept
{
    if (!block)
        return;
    auto *header = reinterpret_cast<Header *>(static_cast<char *>(block) - HEADER_SPACE);
    CHECK_EQ(shape, header->shape);
    CHECK_EQ(alignment, header->alignment);
    CHECK(size == UNKNOWN_SIZE || size == header->size);
    free(header);
}

} // namespace

// libstdc++'s nothrow forms call these.
// NOLINTBEGIN(bugprone-macro-parentheses): these are definitions, not expressions
#define REPLACE_OPERATORS(shape, new_operator, delete_operator)                         \
    void *new_operator(size_t size)                                                     \
    {                                                                                   \
        return acquire(shape, size, UNALIGNED);                                         \
    }                                                                                   \
    void *new_operator(size_t size, std::align_val_t alignment)                         \
    {                                                                                   \
        return acquire(shape, size, alignment);                                         \
    }                                                                                   \
    void delete_operator(void *block) noexcept                                          \
    {                                                                                   \
        release(block, shape, UNKNOWN_SIZE, UNALIGNED);                                 \
    }                                                                                   \
    void delete_operator(void *block, size_t size) noexcept                             \
    {                                                                                   \
        release(block, shape, size, UNALIGNED);                                         \
    }                                                                                   \
    void delete_operator(void *block, std::align_val_t alignment) noexcept              \
    {                                                                                   \
        release(block, shape, UNKNOWN_SIZE, alignment);                                 \
    }                                                                                   \
    void delete_operator(void *block, size_t size, std::align_val_t alignment) noexcept \
    {                                                                                   \
        release(block, shape, size, alignment);                                         \
    }

// NOLINTEND(bugprone-macro-parentheses)

REPLACE_OPERATORS(SCALAR, operator new, operator delete)
REPLACE_OPERATORS(ARRAY, operator new[], operator delete[])
