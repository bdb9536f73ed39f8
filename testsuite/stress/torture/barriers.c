#include "barriers.h"

#include "random.h"

#include <libitm.h>
#include <string.h>

/* NOLINTBEGIN(bugprone-macro-parentheses): an attribute cannot be put in parentheses. */
#define DEFINE_TYPE(T, is_padded, ATTRIBUTES)                                                   \
    ATTRIBUTES static void load_##T(void *to, const void *from, size_t flavour)                 \
    {                                                                                           \
        static __typeof__(_ITM_R##T) *const loads[] = {_ITM_R##T, _ITM_RaR##T, _ITM_RaW##T,     \
                                                       _ITM_RfW##T};                            \
        _ITM_TYPE_##T value = loads[flavour](from);                                             \
        memcpy(to, &value, sizeof value);                                                       \
    }                                                                                           \
    ATTRIBUTES static void store_##T(void *to, const void *from, size_t flavour)                \
    {                                                                                           \
        static __typeof__(_ITM_W##T) *const stores[] = {_ITM_W##T, _ITM_WaR##T, _ITM_WaW##T};   \
        _ITM_TYPE_##T value;                                                                    \
        memcpy(&value, from, sizeof value);                                                     \
        stores[flavour](to, value);                                                             \
    }                                                                                           \
    static void log_##T(const void *address)                                                    \
    {                                                                                           \
        _ITM_L##T(address);                                                                     \
    }                                                                                           \
    static const struct type type_##T = {sizeof(_ITM_TYPE_##T), is_padded, load_##T, store_##T, \
                                         log_##T}

/* NOLINTEND(bugprone-macro-parentheses) */

DEFINE_TYPE(U1, false, );
DEFINE_TYPE(U2, false, );
DEFINE_TYPE(U4, false, );
DEFINE_TYPE(U8, false, );
DEFINE_TYPE(F, false, );
DEFINE_TYPE(D, false, );
DEFINE_TYPE(E, true, );
DEFINE_TYPE(CF, false, );
DEFINE_TYPE(CD, false, );
DEFINE_TYPE(CE, true, );

const struct type *const word_type = &type_U8;

#ifdef __x86_64__
DEFINE_TYPE(M64, false, );
DEFINE_TYPE(M128, false, );

#define WITH_AVX __attribute__((target("avx")))
#ifndef __AVX__
typedef float _ITM_TYPE_M256 __attribute__((vector_size(32), may_alias));
typedef _ITM_TYPE_M256 wide_load(const _ITM_TYPE_M256 *);
typedef void wide_store(_ITM_TYPE_M256 *, _ITM_TYPE_M256);
wide_load _ITM_RM256, _ITM_RaRM256, _ITM_RaWM256, _ITM_RfWM256;
wide_store _ITM_WM256, _ITM_WaRM256, _ITM_WaWM256;
void _ITM_LM256(const _ITM_TYPE_M256 *);
#endif
DEFINE_TYPE(M256, false, WITH_AVX);
#endif

const struct type *type_by_number(size_t number)
{
    static const struct type *const types[] = {
        &type_U1,  &type_U2,   &type_U4,   &type_U8, &type_F,
        &type_D,   &type_E,    &type_CF,   &type_CD, &type_CE,
#ifdef __x86_64__
        &type_M64, &type_M128, &type_M256,
#endif
    };
    const struct type *type = types[number % COUNT_OF(types)];
#ifdef __x86_64__
    if (type == &type_M256 && !__builtin_cpu_supports("avx"))
        return &type_M128;
#endif
    return type;
}
