/* Loads, stores and logging for each type. A flavour such as "write after write" is only a hint,
 * and often a wrong one, so all flavours do the full work. */
#include "base/export.h"

#include "method/barrier.h"
#include "transaction/read_only.h"

/* Slow paths are tail calls, so that the barriers themselves need no stack frame. */
#define DEFINE_LOAD(name, T, try_load, load, ATTRIBUTES)                \
    ITM_EXPORT ATTRIBUTES _ITM_TYPE_##T name(const _ITM_TYPE_##T *from) \
    {                                                                   \
        _ITM_TYPE_##T value;                                            \
        if (likely(try_load(itm_self, &value, from, sizeof value)))     \
            return value;                                               \
        return load(from);                                              \
    }

#define DEFINE_SLOW_PATHS(T, ATTRIBUTES)                                                        \
    static ITM_NOINLINE ATTRIBUTES _ITM_TYPE_##T load_##T(const _ITM_TYPE_##T *from)            \
    {                                                                                           \
        _ITM_TYPE_##T value;                                                                    \
        if (!itm_try_load_again(itm_self, &value, from, sizeof value))                          \
            itm_load(itm_self, &value, from, sizeof value);                                     \
        return value;                                                                           \
    }                                                                                           \
    static ITM_NOINLINE ATTRIBUTES _ITM_TYPE_##T load_for_write_##T(const _ITM_TYPE_##T *from)  \
    {                                                                                           \
        itm_prepare_load_for_write(itm_self, from, sizeof *from);                               \
        return load_##T(from);                                                                  \
    }                                                                                           \
    static ITM_NOINLINE ATTRIBUTES void store_##T(_ITM_TYPE_##T *to, _ITM_TYPE_##T value)       \
    {                                                                                           \
        itm_check_write(itm_self, to, sizeof value);                                            \
        if (sizeof value > 8 || !itm_try_store_beside_adds(itm_self, to, &value, sizeof value)) \
            itm_store(itm_self, to, &value, sizeof value);                                      \
    }

#define DEFINE_STORE_AND_LOG(T, ATTRIBUTES)                                      \
    ITM_EXPORT ATTRIBUTES void _ITM_W##T(_ITM_TYPE_##T *to, _ITM_TYPE_##T value) \
    {                                                                            \
        _ITM_TYPE_##T copy = value;                                              \
        if (unlikely(!itm_try_store(itm_self, to, &copy, sizeof copy)))          \
            store_##T(to, value);                                                \
    }                                                                            \
    ITM_EXPORT void _ITM_L##T(const _ITM_TYPE_##T *address)                      \
    {                                                                            \
        itm_undo_save(itm_self, (void *)address, sizeof *address);               \
    }

#define DEFINE_BARRIERS(T, ATTRIBUTES)                                                  \
    DEFINE_SLOW_PATHS(T, ATTRIBUTES)                                                    \
    DEFINE_LOAD(_ITM_R##T, T, itm_try_load, load_##T, ATTRIBUTES)                       \
    DEFINE_LOAD(_ITM_RfW##T, T, itm_try_load_for_write, load_for_write_##T, ATTRIBUTES) \
    DEFINE_STORE_AND_LOG(T, ATTRIBUTES)                                                 \
    ITM_ALIAS(_ITM_RaR##T, _ITM_R##T);                                                  \
    ITM_ALIAS(_ITM_RaW##T, _ITM_R##T);                                                  \
    ITM_ALIAS(_ITM_WaR##T, _ITM_W##T);                                                  \
    ITM_ALIAS(_ITM_WaW##T, _ITM_W##T)

DEFINE_BARRIERS(U1, );
DEFINE_BARRIERS(U2, );
DEFINE_BARRIERS(U4, );
DEFINE_BARRIERS(U8, );
DEFINE_BARRIERS(F, );
DEFINE_BARRIERS(D, );
DEFINE_BARRIERS(E, );
DEFINE_BARRIERS(CF, );
DEFINE_BARRIERS(CD, );
DEFINE_BARRIERS(CE, );

#ifdef __x86_64__
DEFINE_BARRIERS(M64, );
DEFINE_BARRIERS(M128, );

/* Only these functions use AVX, and only a program built for AVX calls them. */
#define WITH_AVX __attribute__((target("avx")))
#ifndef __AVX__
typedef float _ITM_TYPE_M256 __attribute__((vector_size(32), may_alias));
ITM_EXPORT WITH_AVX _ITM_TYPE_M256 _ITM_RM256(const _ITM_TYPE_M256 *from);
ITM_EXPORT WITH_AVX _ITM_TYPE_M256 _ITM_RfWM256(const _ITM_TYPE_M256 *from);
ITM_EXPORT WITH_AVX void _ITM_WM256(_ITM_TYPE_M256 *to, _ITM_TYPE_M256 value);
ITM_EXPORT void _ITM_LM256(const _ITM_TYPE_M256 *address);
#endif
DEFINE_BARRIERS(M256, WITH_AVX);
#endif

void _ITM_LB(const void *start, size_t size)
{
    itm_undo_save(itm_self, (void *)start, size);
}
