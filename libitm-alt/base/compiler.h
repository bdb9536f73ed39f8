/* Short names for compiler attributes, and the hook where test builds widen races. */
#ifndef ITM_BASE_COMPILER_H
#define ITM_BASE_COMPILER_H

#define ITM_EXPORT __attribute__((visibility("default")))
#define ITM_HIDDEN __attribute__((visibility("hidden")))
#define ITM_INLINE static inline __attribute__((always_inline))
#define ITM_NOINLINE __attribute__((noinline))
#define ITM_COLD __attribute__((cold, noinline))

#define likely(condition) __builtin_expect(!!(condition), 1)
#define unlikely(condition) __builtin_expect(!!(condition), 0)

/* Common, but not the path that falls through. Unlike unlikely code, it is optimized for speed. */
#define ITM_LAID_ASIDE(condition) __builtin_expect_with_probability(!!(condition), 1, 0.35)

#define ITM_COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

/* Two cache lines, because CPUs prefetch them in pairs. */
#define ITM_OWN_LINE _Alignas(128)

/* A forked child sees each other thread's stores up to some instruction, and repairs what it finds.
 * This keeps the compiler from reordering the stores on either side; it costs no instruction. */
ITM_INLINE void itm_order_for_fork(void)
{
    __asm__ volatile("" ::: "memory");
}

/* Marks a point between two steps of a protocol. A test build supplies a delay. */
#ifdef ITM_TEST_RACE_WINDOWS
void itm_race_window(void);
#else
ITM_INLINE void itm_race_window(void)
{
}
#endif

#endif
