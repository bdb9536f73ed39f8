// The nothrow forms of new and delete, against the replacements in strict_operators.cc. GCC
// rejects them in a transaction, so this calls the clones by their names.
#include "operator_pairs.h"

#include <new>

using std::align_val_t;
using std::nothrow_t;

constexpr size_t SIZE = 40, IMPOSSIBLE_SIZE = size_t{1} << 60;
constexpr align_val_t ALIGNMENT{64};

#define DECLARE_NOTHROW_CLONES(shape, new_name, delete_name)                                       \
    ITM_PURE void *new_##shape(size_t, const nothrow_t &) asm("_ZGTt" new_name "mRKSt9nothrow_t"); \
    ITM_PURE void *new_##shape(size_t, align_val_t, const nothrow_t &) asm(                        \
        "_ZGTt" new_name "mSt11align_val_tRKSt9nothrow_t");                                        \
    ITM_PURE void delete_##shape(void *,                                                           \
                                 const nothrow_t &) asm("_ZGTt" delete_name "PvRKSt9nothrow_t");   \
    ITM_PURE void delete_##shape(void *, align_val_t, const nothrow_t &) asm(                      \
        "_ZGTt" delete_name "PvSt11align_val_tRKSt9nothrow_t");

DECLARE_NOTHROW_CLONES(scalar, "nw", "dl")
DECLARE_NOTHROW_CLONES(array, "na", "da")
ITM_PURE void delete_scalar(void *, size_t, const nothrow_t &) asm("_ZGTtdlPvmRKSt9nothrow_t");

#define CHECK_NOTHROW_PAIR(create, destroy) \
    check_pair([]() transaction_safe { block = create; }, []() transaction_safe { destroy; }, 0)

static void nothrow_forms()
{
    CHECK_NOTHROW_PAIR(new_scalar(SIZE, std::nothrow), delete_scalar(block, std::nothrow));
    CHECK_NOTHROW_PAIR(new_scalar(SIZE, std::nothrow), delete_scalar(block, SIZE, std::nothrow));
    CHECK_NOTHROW_PAIR(new_array(SIZE, std::nothrow), delete_array(block, std::nothrow));
    CHECK_NOTHROW_PAIR(new_scalar(SIZE, ALIGNMENT, std::nothrow),
                       delete_scalar(block, ALIGNMENT, std::nothrow));
    CHECK_NOTHROW_PAIR(new_array(SIZE, ALIGNMENT, std::nothrow),
                       delete_array(block, ALIGNMENT, std::nothrow));
}

static void failed_nothrow_new_gives_null()
{
    __transaction_atomic
    {
        CHECK(!new_scalar(IMPOSSIBLE_SIZE, std::nothrow));
        CHECK(!new_array(IMPOSSIBLE_SIZE, ALIGNMENT, std::nothrow));
        delete_scalar(nullptr, std::nothrow);
        if (always)
            __transaction_cancel;
    }
    CHECK_EQ(watched_blocks_alive(), 0);
}

TEST_CASES(CASE(nothrow_forms), CASE(failed_nothrow_new_gives_null));
