/* A rollback restores d8-d15, which AArch64 functions must preserve. Built with -ffixed-d8 and so
 * on, so that only this file's assembly and the library touch them. */
#include "harness/harness.h"

enum {
    REGISTERS = 8,
    KEPT = 1000,
    SCRAMBLED = 2000
};

#define EACH_PAIR(instruction)                                                    \
    instruction " d8, d9, [%0]\n" instruction " d10, d11, [%0, 16]\n" instruction \
                " d12, d13, [%0, 32]\n" instruction " d14, d15, [%0, 48]"

static long shared;

ITM_PURE OPAQUE static void set_registers(long first)
{
    long values[REGISTERS];
    for (int i = 0; i < REGISTERS; i++)
        values[i] = first + i;
    __asm__ volatile(EACH_PAIR("ldp")::"r"(values) : "memory");
}

ITM_PURE OPAQUE static void check_registers(long first)
{
    long values[REGISTERS] = {0};
    __asm__ volatile(EACH_PAIR("stp")::"r"(values) : "memory");
    for (int i = 0; i < REGISTERS; i++)
        CHECK_EQ(values[i], first + i);
}

static void cancel(void)
{
    set_registers(KEPT);
    __transaction_atomic
    {
        shared++;
        set_registers(SCRAMBLED);
        if (always)
            __transaction_cancel;
    }
    check_registers(KEPT);
}

static void nested_cancel(void)
{
    set_registers(0);
    __transaction_atomic
    {
        shared++;
        set_registers(KEPT);
        __transaction_atomic
        {
            shared++;
            set_registers(SCRAMBLED);
            if (always)
                __transaction_cancel;
        }
        check_registers(KEPT);
    }
}

static void scramble_until_restart(void)
{
    set_registers(KEPT);
    __transaction_atomic
    {
        check_registers(KEPT);
        set_registers(SCRAMBLED);
        force_restart();
    }
}

static void restart(void)
{
    run_with_restart(scramble_until_restart);
}

TEST_CASES(CASE(cancel), CASE(nested_cancel), CASE(restart));
