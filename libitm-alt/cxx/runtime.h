/* The functions of the C++ runtime, which may be absent, linked statically or loaded after us. */
#ifndef ITM_CXX_RUNTIME_H
#define ITM_CXX_RUNTIME_H

/* Each array operator follows its scalar twin. */
#define ITM_CXX_FUNCTIONS(X)                                                 \
    X(ITM_NEW, _Znwm)                                                        \
    X(ITM_NEW_ARRAY, _Znam)                                                  \
    X(ITM_NEW_NOTHROW, _ZnwmRKSt9nothrow_t)                                  \
    X(ITM_NEW_NOTHROW_ARRAY, _ZnamRKSt9nothrow_t)                            \
    X(ITM_NEW_ALIGNED, _ZnwmSt11align_val_t)                                 \
    X(ITM_NEW_ALIGNED_ARRAY, _ZnamSt11align_val_t)                           \
    X(ITM_NEW_ALIGNED_NOTHROW, _ZnwmSt11align_val_tRKSt9nothrow_t)           \
    X(ITM_NEW_ALIGNED_NOTHROW_ARRAY, _ZnamSt11align_val_tRKSt9nothrow_t)     \
    X(ITM_DELETE, _ZdlPv)                                                    \
    X(ITM_DELETE_ARRAY, _ZdaPv)                                              \
    X(ITM_DELETE_SIZED, _ZdlPvm)                                             \
    X(ITM_DELETE_SIZED_ARRAY, _ZdaPvm)                                       \
    X(ITM_DELETE_NOTHROW, _ZdlPvRKSt9nothrow_t)                              \
    X(ITM_DELETE_NOTHROW_ARRAY, _ZdaPvRKSt9nothrow_t)                        \
    X(ITM_DELETE_ALIGNED, _ZdlPvSt11align_val_t)                             \
    X(ITM_DELETE_ALIGNED_ARRAY, _ZdaPvSt11align_val_t)                       \
    X(ITM_DELETE_SIZED_ALIGNED, _ZdlPvmSt11align_val_t)                      \
    X(ITM_DELETE_SIZED_ALIGNED_ARRAY, _ZdaPvmSt11align_val_t)                \
    X(ITM_DELETE_ALIGNED_NOTHROW, _ZdlPvSt11align_val_tRKSt9nothrow_t)       \
    X(ITM_DELETE_ALIGNED_NOTHROW_ARRAY, _ZdaPvSt11align_val_tRKSt9nothrow_t) \
    X(ITM_CXA_GET_GLOBALS, __cxa_get_globals)                                \
    X(ITM_CXA_ALLOCATE_EXCEPTION, __cxa_allocate_exception)                  \
    X(ITM_CXA_FREE_EXCEPTION, __cxa_free_exception)                          \
    X(ITM_CXA_THROW, __cxa_throw)                                            \
    X(ITM_CXA_BEGIN_CATCH, __cxa_begin_catch)                                \
    X(ITM_CXA_END_CATCH, __cxa_end_catch)

#define ITM_CXX_ENUMERATOR(id, symbol) id,
enum itm_cxx_function {
    ITM_CXX_FUNCTIONS(ITM_CXX_ENUMERATOR)
};

/* The function if it was linked or is libstdc++.so's and has been found before, or else NULL.
 * Neither is ever unloaded. */
void *itm_cxx_known(enum itm_cxx_function function);

/* The same, but it searches what has been loaded since, and tries the caller's module first among
 * those with a runtime of their own. */
void *itm_cxx_find(enum itm_cxx_function function, const void *caller);

/* A function of the runtime that keeps the caller's exceptions, or NULL. */
void *itm_cxx_find_for_exceptions(enum itm_cxx_function function, const void *caller);

#endif
