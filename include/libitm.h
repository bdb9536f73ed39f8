/* The Intel/GCC transactional memory ABI. `gcc -fgnu-tm` emits most of these calls itself;
 * programs use the queries, the user actions and _ITM_dropReferences. */
#ifndef LIBITM_H
#define LIBITM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#ifdef __cplusplus
extern "C" {
#endif

#define ITM_REGPARM
#define ITM_NORETURN __attribute__((__noreturn__))

#ifdef __clang__
#define ITM_PURE
#define ITM_SAFE
#else
#define ITM_PURE __attribute__((transaction_pure))
#define ITM_SAFE __attribute__((transaction_safe))
#endif

/* 1 under -fgnu-tm. GCC defines no macro for that in C, but has this built-in only then. */
#ifdef __has_builtin
#if __has_builtin(__builtin__ITM_beginTransaction)
#define ITM_HAS_TRANSACTIONS 1
#else
#define ITM_HAS_TRANSACTIONS 0
#endif
#else
#define ITM_HAS_TRANSACTIONS 1 /* GCC before 10 cannot tell */
#endif

#define _ITM_VERSION "0.90"
#define _ITM_VERSION_NO 90

typedef enum {
    pr_instrumentedCode = 0x1,
    pr_uninstrumentedCode = 0x2,
    pr_multiwayCode = 0x3,
    pr_hasNoVectorUpdate = 0x4,
    pr_hasNoAbort = 0x8,
    pr_hasNoFloatUpdate = 0x10,
    pr_hasNoIrrevocable = 0x20,
    pr_doesGoIrrevocable = 0x40,
    pr_aWBarriersOmitted = 0x100,
    pr_RaRBarriersOmitted = 0x200,
    pr_undoLogCode = 0x400,
    pr_preferUninstrumented = 0x800,
    pr_exceptionBlock = 0x1000,
    pr_hasElse = 0x2000,
    pr_readOnly = 0x4000,
    pr_hasNoSimpleReads = 0x400000,
    pr_neverRetries = 0x20000000 /* libitm-alt's own: no path reaches itm_retry */
} _ITM_codeProperties;

typedef enum {
    a_runInstrumentedCode = 0x1,
    a_runUninstrumentedCode = 0x2,
    a_saveLiveVariables = 0x4,
    a_restoreLiveVariables = 0x8,
    a_abortTransaction = 0x10
} _ITM_actions;

typedef enum {
    userAbort = 1,
    userRetry = 2,
    TMConflict = 4,
    exceptionBlockAbort = 8,
    outerAbort = 16
} _ITM_abortReason;

typedef enum {
    outsideTransaction,
    inRetryableTransaction,
    inIrrevocableTransaction
} _ITM_howExecuting;

typedef enum {
    modeSerialIrrevocable
} _ITM_transactionState;

typedef uint64_t _ITM_transactionId_t;
#define _ITM_noTransactionId 1

typedef struct {
    uint32_t reserved_1;
    uint32_t flags;
    uint32_t reserved_2;
    uint32_t reserved_3;
    const char *psource;
} _ITM_srcLocation;

typedef void (*_ITM_userCommitFunction)(void *);
typedef void (*_ITM_userUndoFunction)(void *);

/* Queries */
ITM_PURE const char *_ITM_libraryVersion(void);
ITM_PURE int _ITM_versionCompatible(int version);
ITM_PURE _ITM_howExecuting _ITM_inTransaction(void);
ITM_PURE _ITM_transactionId_t _ITM_getTransactionId(void);
ITM_PURE ITM_NORETURN void _ITM_error(const _ITM_srcLocation *location, int code);

/* Life cycle. Like setjmp, begin returns again after a restart or a cancel. */
__attribute__((__returns_twice__)) uint32_t _ITM_beginTransaction(uint32_t properties, ...);
void _ITM_commitTransaction(void);
void _ITM_commitTransactionEH(void *exception);
ITM_NORETURN void _ITM_abortTransaction(_ITM_abortReason reason);
void _ITM_changeTransactionMode(_ITM_transactionState state);

/* Commit actions run in order after the outermost commit; undo actions run in reverse. */
ITM_PURE void _ITM_addUserCommitAction(_ITM_userCommitFunction action,
                                       _ITM_transactionId_t resuming_id, void *argument);
ITM_PURE void _ITM_addUserUndoAction(_ITM_userUndoFunction action, void *argument);

/* Heap */
ITM_PURE __attribute__((__malloc__)) void *_ITM_malloc(size_t size);
ITM_PURE __attribute__((__malloc__)) void *_ITM_calloc(size_t count, size_t size);
ITM_PURE void _ITM_free(void *block);

/* Writes made so far to the range stay, even if the transaction is later cancelled. */
ITM_PURE void _ITM_dropReferences(void *start, size_t size);

/* Indirect calls */
void _ITM_registerTMCloneTable(void *pairs, size_t count);
void _ITM_deregisterTMCloneTable(void *pairs);
void *_ITM_getTMCloneSafe(void *function);
void *_ITM_getTMCloneOrIrrevocable(void *function);

/* C++ exceptions. The compiler declares these too, and the declarations must agree. */
#ifdef __cplusplus
#define ITM_NOTHROW throw()
#else
#define ITM_NOTHROW
#endif
void *_ITM_cxa_allocate_exception(size_t size) ITM_NOTHROW;
void _ITM_cxa_free_exception(void *object) ITM_NOTHROW;
void _ITM_cxa_throw(void *object, void *type, void (*destructor)(void *));
void *_ITM_cxa_begin_catch(void *exception) ITM_NOTHROW;
void _ITM_cxa_end_catch(void);

/* Loads, stores and logging */
typedef uint8_t _ITM_TYPE_U1;
typedef uint16_t _ITM_TYPE_U2;
typedef uint32_t _ITM_TYPE_U4;
typedef uint64_t _ITM_TYPE_U8;
typedef float _ITM_TYPE_F;
typedef double _ITM_TYPE_D;
typedef long double _ITM_TYPE_E;
__extension__ typedef float _Complex _ITM_TYPE_CF;
__extension__ typedef double _Complex _ITM_TYPE_CD;
__extension__ typedef long double _Complex _ITM_TYPE_CE;

#define ITM_DECLARE_BARRIERS(T)                       \
    _ITM_TYPE_##T _ITM_R##T(const _ITM_TYPE_##T *);   \
    _ITM_TYPE_##T _ITM_RaR##T(const _ITM_TYPE_##T *); \
    _ITM_TYPE_##T _ITM_RaW##T(const _ITM_TYPE_##T *); \
    _ITM_TYPE_##T _ITM_RfW##T(const _ITM_TYPE_##T *); \
    void _ITM_W##T(_ITM_TYPE_##T *, _ITM_TYPE_##T);   \
    void _ITM_WaR##T(_ITM_TYPE_##T *, _ITM_TYPE_##T); \
    void _ITM_WaW##T(_ITM_TYPE_##T *, _ITM_TYPE_##T); \
    void _ITM_L##T(const _ITM_TYPE_##T *);

ITM_DECLARE_BARRIERS(U1)
ITM_DECLARE_BARRIERS(U2)
ITM_DECLARE_BARRIERS(U4)
ITM_DECLARE_BARRIERS(U8)
ITM_DECLARE_BARRIERS(F)
ITM_DECLARE_BARRIERS(D)
ITM_DECLARE_BARRIERS(E)
ITM_DECLARE_BARRIERS(CF)
ITM_DECLARE_BARRIERS(CD)
ITM_DECLARE_BARRIERS(CE)

#ifdef __x86_64__
typedef int _ITM_TYPE_M64 __attribute__((__vector_size__(8), __may_alias__));
typedef float _ITM_TYPE_M128 __attribute__((__vector_size__(16), __may_alias__));
ITM_DECLARE_BARRIERS(M64)
ITM_DECLARE_BARRIERS(M128)
#ifdef __AVX__
typedef float _ITM_TYPE_M256 __attribute__((__vector_size__(32), __may_alias__));
ITM_DECLARE_BARRIERS(M256)
#endif
#endif

void _ITM_LB(const void *start, size_t size);

/* Blocks. Rn and Wn mark the side that is not transactional. */
#define ITM_DECLARE_COPY(SIDES)                             \
    void *_ITM_memcpy##SIDES(void *, const void *, size_t); \
    void *_ITM_memmove##SIDES(void *, const void *, size_t);
#define ITM_DECLARE_COPIES_FROM(SOURCE) \
    ITM_DECLARE_COPY(SOURCE##Wt) ITM_DECLARE_COPY(SOURCE##WtaR) ITM_DECLARE_COPY(SOURCE##WtaW)

ITM_DECLARE_COPIES_FROM(Rn)
ITM_DECLARE_COPIES_FROM(Rt)
ITM_DECLARE_COPIES_FROM(RtaR)
ITM_DECLARE_COPIES_FROM(RtaW)
ITM_DECLARE_COPY(RtWn)
ITM_DECLARE_COPY(RtaRWn)
ITM_DECLARE_COPY(RtaWWn)

void *_ITM_memsetW(void *, int, size_t);
void *_ITM_memsetWaR(void *, int, size_t);
void *_ITM_memsetWaW(void *, int, size_t);

#undef ITM_DECLARE_BARRIERS
#undef ITM_DECLARE_COPY
#undef ITM_DECLARE_COPIES_FROM

#ifdef __cplusplus
}
#endif

#endif
