/* Checks the emulated CPU itself, with regions that the library has no part in. */
#include "in_hardware.h"

#include <immintrin.h>
#include <unistd.h>

static struct {
    _Alignas(64) long value;
} lines[3];
static _Alignas(64) long seen_by_others[8];

static void abort_restores_registers_and_memory(void)
{
    long integer = 1, on_stack = 2;
    double vector = 3;
    unsigned status = 0;
    __asm__ volatile("xbegin 1f\n"
                     "inc %1\n incq %2\n incq %3\n pxor %4, %4\n"
                     "xabort $5\n"
                     "1:"
                     : "+a"(status), "+r"(integer), "+m"(on_stack), "+m"(lines[0].value),
                       "+x"(vector));
    CHECK_EQ(status, STATUS_XABORT(5));
    CHECK(integer == 1 && on_stack == 2 && lines[0].value == 0 && vector == 3);
}

__attribute__((target("avx"))) static void abort_restores_wide_vectors(void)
{
    if (!__builtin_cpu_supports("avx"))
        skip_case("this CPU has no AVX");
    __m256d vector = {1, 2, 3, 4};
    __asm__ volatile("xbegin 1f\n vxorpd %0, %0, %0\n xabort $0\n 1:" : "+x"(vector)::"eax");
    CHECK(vector[0] == 1 && vector[3] == 4);
}

/* Reads line 0 and writes line 1. */
static unsigned run_region(void (*body)(void))
{
    unsigned status = _xbegin();
    if (status == _XBEGIN_STARTED) {
        poke(&lines[1].value, peek(&lines[0].value) + 1);
        body();
        _xend();
    }
    CHECK_EQ(lines[1].value, status == _XBEGIN_STARTED);
    return status;
}

static void call_the_kernel(void)
{
    _exit(1);
}

static void spin(void)
{
    while (peek(&lines[1].value))
        continue;
}

static void touch_unmapped_memory(void)
{
    poke(NULL, 1);
}

static void what_hardware_cannot_do_aborts(void)
{
    CHECK_EQ(run_region(call_the_kernel), 0);
    CHECK_EQ(run_region(spin), 0);
    CHECK_EQ(run_region(touch_unmapped_memory), 0);
    CHECK_OUTCOMES(CPU_SYSTEM_CALL, 1);
    CHECK_OUTCOMES(CPU_INTERRUPTED, 2);
}

static long *target;

static void look_and_write(void)
{
    seen_by_others[0] = lines[1].value;
    ++*target;
}

static void reach_xtest(void)
{
    in_hardware();
}

static void only_a_write_to_a_touched_line_conflicts(void)
{
    cpu_plan((struct cpu_event){.moment = CPU_AT_XTEST, .meanwhile = look_and_write}, 2);
    target = &lines[0].value;
    CHECK_EQ(run_region(reach_xtest), STATUS_CONFLICT | STATUS_RETRY);
    lines[0].value = 0;
    target = &lines[2].value;
    CHECK_EQ(run_region(reach_xtest), _XBEGIN_STARTED);
    CHECK_EQ(lines[2].value, 1);
    CHECK_EQ(seen_by_others[0], 0);
}

static void watch_or_write(long index)
{
    static long done;
    if (index > 0) {
        while (!peek(&done))
            CHECK_EQ(peek(&lines[0].value), 0);
        return;
    }
    for (int i = 0; i < 30; i++) {
        if (_xbegin() == _XBEGIN_STARTED) {
            poke(&lines[0].value, 1);
            _xabort(0);
        }
    }
    poke(&done, 1);
}

static void other_threads_never_see_an_aborted_write(void)
{
    run_threads(3, watch_or_write);
    CHECK(cpu_count(CPU_NEEDS_SOFTWARE) > 0);
}

TEST_CASES(CASE(abort_restores_registers_and_memory), CASE(abort_restores_wide_vectors),
           CASE(what_hardware_cannot_do_aborts), CASE(only_a_write_to_a_touched_line_conflicts),
           CASE(other_threads_never_see_an_aborted_write));
