/* Code that GCC miscompiles without the flags that pkg-config gives. */
long table[64], copy;

/* The loop would become a memset with no barrier. */
static __attribute__((noinline)) void clear_and_cancel(int count)
{
    __transaction_atomic
    {
        for (int i = 0; i < count; i++)
            table[i] = 0;
        __transaction_cancel;
    }
}

/* The caller would do the read, and pass the value. */
static __attribute__((noinline)) void copy_from(const long *source)
{
    __transaction_atomic
    {
        copy = *source;
    }
}

/* With --wrap, this stands for another thread that commits just before begin. */
__asm__(".globl __wrap__ITM_beginTransaction\n"
        "__wrap__ITM_beginTransaction:\n"
#ifdef __x86_64__
        "incq table(%rip)\n"
        "jmp __real__ITM_beginTransaction@PLT\n"
#else
        "adrp x9, table\n"
        "ldr x10, [x9, :lo12:table]\n"
        "add x10, x10, 1\n"
        "str x10, [x9, :lo12:table]\n"
        "b __real__ITM_beginTransaction\n"
#endif
);

int main(int count, char **arguments)
{
    (void)arguments;
    table[1] = 1;
    clear_and_cancel(count + 40);
    copy_from(&table[count]);
    copy_from(&table[count - 1]);
    return (table[1] != 1) + 2 * (copy != *(volatile long *)table);
}
