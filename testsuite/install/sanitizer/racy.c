/* usage: racy ACCESS TRANSACTION
 * One thread runs the transaction, and then another makes the plain access. Nothing orders them. */
#include "common.h"

long victim[8], sink, copy;
/* Not a constant: the sanitizer misses a memset that the compiler has expanded. */
size_t length = 16;

static void plain_read(void)
{
    sink = victim[0];
}

static void plain_write(void)
{
    victim[0] = 2;
}

static void plain_memset(void)
{
    memset(victim, 2, length);
}

static void plain_other_word(void)
{
    victim[7] = 2;
}

#define TRANSACTION(name, ...) \
    static void name(void)     \
    {                          \
        __transaction_atomic   \
        {                      \
            __VA_ARGS__;       \
        }                      \
    }

TRANSACTION(reads, copy = victim[0])
TRANSACTION(writes, victim[0] = 1)
TRANSACTION(fills, memset(victim, 1, length))
TRANSACTION(reads_cancellably, copy = victim[0]; if (never) __transaction_cancel)
TRANSACTION(writes_cancellably, victim[0] = 1; if (never) __transaction_cancel)
TRANSACTION(fills_cancellably, memset(victim, 1, length); if (never) __transaction_cancel)

static void (*transaction)(void), (*plain_access)(void);

static void first(void)
{
    take_turn(0, transaction);
}

static void second(void)
{
    take_turn(1, plain_access);
}

#define CHOOSE(variable, argument, function) \
    if (strcmp(argument, #function) == 0)    \
    variable = function

int main(int argc, char **argv)
{
    require(argc == 3);
    CHOOSE(plain_access, argv[1], plain_read);
    CHOOSE(plain_access, argv[1], plain_write);
    CHOOSE(plain_access, argv[1], plain_memset);
    CHOOSE(plain_access, argv[1], plain_other_word);
    CHOOSE(transaction, argv[2], reads);
    CHOOSE(transaction, argv[2], writes);
    CHOOSE(transaction, argv[2], fills);
    CHOOSE(transaction, argv[2], reads_cancellably);
    CHOOSE(transaction, argv[2], writes_cancellably);
    CHOOSE(transaction, argv[2], fills_cancellably);
    require(transaction && plain_access);
    run_together(first, second);
    puts(_ITM_libraryVersion());
}
