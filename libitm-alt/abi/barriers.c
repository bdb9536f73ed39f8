/* Loads, stores and logging for each type. A flavour such as "write after write" is only a hint,
 * and often a wrong one, so all flavours do the full work. */
#include "base/export.h"

#include "method/barrier.h"
#include "transaction/read_only.h"

/* Next to the call itself, a barrier's largest cost is a taken branch, and above all an indirect
 * one. So the plain load, which is most of the barriers, has its common cases inline, and the
 * others jump through a table to a leaf function for their type and path. Whatever is unusual is a
 * further jump, so that none of them needs a stack frame. */
#define RETURN_LOAD(T, attempt, otherwise)                                                  \
    do {                                                                                    \
        _ITM_TYPE_##T value;                                                                \
        return likely(attempt(tx, &value, from, sizeof value)) ? value                      \
                                                               : otherwise##_##T(from, tx); \
    } while (0)

#define DEFINE_LOAD(T, ATTRIBUTES, name, attempt, otherwise)                           \
    static ITM_NOINLINE ATTRIBUTES _ITM_TYPE_##T name##_##T(const _ITM_TYPE_##T *from, \
                                                            struct itm_tx *tx)         \
    {                                                                                  \
        RETURN_LOAD(T, attempt, otherwise);                                            \
    }

#define DEFINE_STORE(T, ATTRIBUTES, name, attempt)                                               \
    static ATTRIBUTES void name##_##T(_ITM_TYPE_##T *to, _ITM_TYPE_##T value, struct itm_tx *tx) \
    {                                                                                            \
        _ITM_TYPE_##T copy = value;                                                              \
        if (unlikely(!attempt(tx, to, &copy, sizeof copy)))                                      \
            store_##T(to, value, tx);                                                            \
    }

#define DEFINE_LOADS(T, ATTRIBUTES)                                                            \
    static ITM_NOINLINE ATTRIBUTES _ITM_TYPE_##T load_##T(const _ITM_TYPE_##T *from,           \
                                                          struct itm_tx *tx)                   \
    {                                                                                          \
        _ITM_TYPE_##T value;                                                                   \
        itm_load(tx, &value, from, sizeof value);                                              \
        return value;                                                                          \
    }                                                                                          \
    DEFINE_LOAD(T, ATTRIBUTES, load_direct, itm_access_directly, load)                         \
    DEFINE_LOAD(T, ATTRIBUTES, load_sequenced, itm_load_sequenced, load)                       \
    DEFINE_LOAD(T, ATTRIBUTES, load_striped, itm_load_striped, load)                           \
    DEFINE_LOAD(T, ATTRIBUTES, load_joining, itm_load_joining, load)                           \
    DEFINE_LOAD(T, ATTRIBUTES, load_beside_adds, itm_load_beside_adds, load)                   \
    DEFINE_LOAD(T, ATTRIBUTES, load_locking, itm_load_locking, load)                           \
    DEFINE_LOAD(T, ATTRIBUTES, load_write_locking_slowly, itm_load_write_locking_slowly, load) \
    DEFINE_LOAD(T, ATTRIBUTES, load_write_locking, itm_load_write_locking,                     \
                load_write_locking_slowly)

#define DEFINE_STORES(T, ATTRIBUTES)                                                      \
    static ITM_NOINLINE ATTRIBUTES void store_##T(_ITM_TYPE_##T *to, _ITM_TYPE_##T value, \
                                                  struct itm_tx *tx)                      \
    {                                                                                     \
        itm_check_write(tx, to, sizeof value);                                            \
        itm_store(tx, to, &value, sizeof value);                                          \
    }                                                                                     \
    DEFINE_STORE(T, ATTRIBUTES, store_direct, itm_access_directly)                        \
    DEFINE_STORE(T, ATTRIBUTES, store_logged, itm_store_logged)                           \
    DEFINE_STORE(T, ATTRIBUTES, store_sequenced, itm_store_sequenced)                     \
    DEFINE_STORE(T, ATTRIBUTES, store_striped, itm_store_striped)                         \
    DEFINE_STORE(T, ATTRIBUTES, store_buffered, itm_store_buffered)                       \
    DEFINE_STORE(T, ATTRIBUTES, store_marked, itm_store_marked)                           \
    DEFINE_STORE(T, ATTRIBUTES, store_beside_adds, itm_store_beside_adds)

#define DEFINE_LOAD_BARRIER(T, ATTRIBUTES)                                     \
    ITM_EXPORT ATTRIBUTES _ITM_TYPE_##T _ITM_R##T(const _ITM_TYPE_##T *from)   \
    {                                                                          \
        struct itm_tx *tx = itm_self;                                          \
        enum itm_load_path path = tx->paths.load;                              \
        if (unlikely(path == ITM_LOAD_DIRECT))                                 \
            RETURN_LOAD(T, itm_access_directly, load);                         \
        if (likely(path == ITM_LOAD_UNFENCED))                                 \
            RETURN_LOAD(T, itm_load_unfenced, load_joining);                   \
        if (likely(path == ITM_LOAD_STRIPED))                                  \
            RETURN_LOAD(T, itm_load_unbuffered, load_striped);                 \
        if (likely(path == ITM_LOAD_SEQUENCED))                                \
            RETURN_LOAD(T, itm_load_sequenced, load);                          \
        if (likely(path == ITM_LOAD_MARKED))                                   \
            RETURN_LOAD(T, itm_load_marked, load_joining);                     \
        return path == ITM_LOAD_MARKED_ADDING ? load_beside_adds_##T(from, tx) \
                                              : load_##T(from, tx);            \
    }

#define DEFINE_LOAD_FOR_WRITE_BARRIER(T, ATTRIBUTES)                                       \
    ITM_EXPORT ATTRIBUTES _ITM_TYPE_##T _ITM_RfW##T(const _ITM_TYPE_##T *from)             \
    {                                                                                      \
        static __typeof__(load_##T) *const paths[] = {                                     \
            [ITM_LOAD_DIRECT] = load_direct_##T,                                           \
            [ITM_LOAD_SEQUENCED] = load_sequenced_##T,                                     \
            [ITM_LOAD_STRIPED] = load_locking_##T,                                         \
            [ITM_LOAD_UNFENCED] = load_write_locking_##T,                                  \
            [ITM_LOAD_MARKED] = load_write_locking_##T,                                    \
            [ITM_LOAD_MARKED_ADDING] = load_beside_adds_##T,                               \
            [ITM_LOAD_OBSERVED... ITM_LOAD_OBSERVED | ITM_LOAD_MARKED_ADDING] = load_##T}; \
        struct itm_tx *tx = itm_self;                                                      \
        return paths[tx->paths.load](from, tx);                                            \
    }

#define DEFINE_STORE_BARRIER(T, ATTRIBUTES)                                            \
    ITM_EXPORT ATTRIBUTES void _ITM_W##T(_ITM_TYPE_##T *to, _ITM_TYPE_##T value)       \
    {                                                                                  \
        static __typeof__(store_##T) *const paths[] = {                                \
            [ITM_STORE_DIRECT] = store_direct_##T,                                     \
            [ITM_STORE_LOGGED] = store_logged_##T,                                     \
            [ITM_STORE_SEQUENCED] = store_sequenced_##T,                               \
            [ITM_STORE_STRIPED] = store_striped_##T,                                   \
            [ITM_STORE_BUFFERED] = store_buffered_##T,                                 \
            [ITM_STORE_MARKED] = store_marked_##T,                                     \
            [ITM_STORE_ADDING] = store_beside_adds_##T,                                \
            [ITM_STORE_CHECKED... ITM_STORE_CHECKED | ITM_STORE_ADDING] = store_##T,   \
            [ITM_STORE_OBSERVED... ITM_STORE_OBSERVED | ITM_STORE_LOGGED] = store_##T, \
            [ITM_STORE_OBSERVED | ITM_STORE_CHECKED | ITM_STORE_LOGGED] = store_##T};  \
        struct itm_tx *tx = itm_self;                                                  \
        paths[tx->paths.store](to, value, tx);                                         \
    }

#define DEFINE_BARRIERS(T, ATTRIBUTES)                             \
    DEFINE_LOADS(T, ATTRIBUTES)                                    \
    DEFINE_STORES(T, ATTRIBUTES)                                   \
    DEFINE_LOAD_BARRIER(T, ATTRIBUTES)                             \
    DEFINE_LOAD_FOR_WRITE_BARRIER(T, ATTRIBUTES)                   \
    DEFINE_STORE_BARRIER(T, ATTRIBUTES)                            \
    ITM_EXPORT void _ITM_L##T(const _ITM_TYPE_##T *address)        \
    {                                                              \
        itm_undo_save(itm_self, (void *)address, sizeof *address); \
    }                                                              \
    ITM_ALIAS(_ITM_RaR##T, _ITM_R##T);                             \
    ITM_ALIAS(_ITM_RaW##T, _ITM_R##T);                             \
    ITM_ALIAS(_ITM_WaR##T, _ITM_W##T);                             \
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
