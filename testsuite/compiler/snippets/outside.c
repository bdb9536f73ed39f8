/* A function outside any transaction, which shares its callees with one. */
#include <string.h>

int slots[256], others[256];

static void clear(int count)
{
    for (int i = 0; i < count; i++)
        slots[i] = 0;
}

static void add(int count)
{
    for (int i = 0; i < count; i++)
        slots[i] += others[i];
}

int outside(const char *text)
{
    clear((int)strlen(text));
    add(256);
    return slots[3];
}

void inside(const char *text)
{
#ifndef WITHOUT_TRANSACTIONS
    __transaction_atomic
#endif
    {
        clear((int)strlen(text));
        add(slots[1]);
    }
}
