#include "access.h"

#include "extensions.h"
#include "failure.h"

#include <libitm.h>
#include <stdlib.h>
#include <string.h>

enum {
    LONG_DOUBLE_BYTES = 10,
    LONG_DOUBLE_PADDING = sizeof(long double) - LONG_DOUBLE_BYTES
};

typedef void *copier(void *, const void *, size_t);

#define COPIERS(SIDES)                          \
    {                                           \
        _ITM_memmove##SIDES, _ITM_memcpy##SIDES \
    }
#define COPIERS_FROM(SOURCE) COPIERS(SOURCE##Wt), COPIERS(SOURCE##WtaR), COPIERS(SOURCE##WtaW)

static copier *const loaders[][2] = {COPIERS(RtWn), COPIERS(RtaRWn), COPIERS(RtaWWn)};
static copier *const storers[][2] = {COPIERS_FROM(Rn)};
static copier *const movers[][2] = {COPIERS_FROM(Rt), COPIERS_FROM(RtaR), COPIERS_FROM(RtaW)};
static void *(*const fillers[])(void *, int, size_t) = {_ITM_memsetW, _ITM_memsetWaR,
                                                        _ITM_memsetWaW};

#define ANY_OF(scope, array) (array)[choose_freely(scope, COUNT_OF(array))]

/* Code that has gone irrevocable halfway mixes barriers with direct access. */
static bool goes_directly(const struct scope *scope)
{
    if (scope->actor->journal || scope->is_uninstrumented)
        return true;
    return scope->actor->attempt.is_irrevocable && !scope->is_under_cancel &&
           choose_freely(scope, 2);
}

static bool writes_directly(const struct scope *scope, void *to, size_t size)
{
    scope->actor->attempt.wrote = true;
    if (scope->actor->journal)
        journal_save(scope->actor->journal, to, size);
    return goes_directly(scope);
}

void load_value(const struct scope *scope, const struct type *type, uint8_t *value,
                const void *from)
{
    size_t flavours = scope->is_read_only ? LOAD_FOR_WRITE : LOAD_FLAVOURS;
    if (goes_directly(scope))
        memcpy(value, from, type->size);
    else
        type->load(value, from, choose_freely(scope, flavours));
    for (size_t at = 0; type->is_padded && at < type->size; at += sizeof(long double))
        memset(value + at + LONG_DOUBLE_BYTES, 0, LONG_DOUBLE_PADDING);
}

void store_value(const struct scope *scope, const struct type *type, void *to, const uint8_t *value)
{
    if (writes_directly(scope, to, type->size))
        memcpy(to, value, type->size);
    else
        type->store(to, value, choose_freely(scope, STORE_FLAVOURS));
    for (size_t at = 0; type->is_padded && at < type->size; at += sizeof(long double))
        fill_bytes(scope, (char *)to + at + LONG_DOUBLE_BYTES, 0, LONG_DOUBLE_PADDING);
}

uint64_t load_word(const struct scope *scope, const uint64_t *from)
{
    uint64_t value = 0;
    load_value(scope, word_type, (uint8_t *)&value, from);
    return value;
}

void store_word(const struct scope *scope, uint64_t *to, uint64_t value)
{
    store_value(scope, word_type, to, (uint8_t *)&value);
}

void add_to_word(const struct scope *scope, uint64_t *word, uint64_t delta)
{
    if (writes_directly(scope, word, sizeof *word) && scope->actor->journal)
        *word += delta;
    else
        itm_add((long *)word, (long)delta);
}

static void copy(const struct scope *scope, copier *const pair[2], void *to, const void *from,
                 size_t size)
{
    bool overlap = (uintptr_t)to - (uintptr_t)from < size || (uintptr_t)from - (uintptr_t)to < size;
    pair[overlap ? 0 : choose_freely(scope, 2)](to, from, size);
}

void load_bytes(const struct scope *scope, void *bytes, const void *from, size_t size)
{
    if (goes_directly(scope))
        memcpy(bytes, from, size);
    else
        copy(scope, ANY_OF(scope, loaders), bytes, from, size);
}

void store_bytes(const struct scope *scope, void *to, const void *bytes, size_t size)
{
    if (writes_directly(scope, to, size))
        memcpy(to, bytes, size);
    else
        copy(scope, ANY_OF(scope, storers), to, bytes, size);
}

void move_bytes(const struct scope *scope, void *to, const void *from, size_t size)
{
    if (writes_directly(scope, to, size))
        memmove(to, from, size);
    else
        copy(scope, ANY_OF(scope, movers), to, from, size);
}

void fill_bytes(const struct scope *scope, void *to, uint8_t byte, size_t size)
{
    if (writes_directly(scope, to, size))
        memset(to, byte, size);
    else
        ANY_OF(scope, fillers)(to, byte, size);
}

void log_value(const struct scope *scope, const struct type *type, void *address)
{
    if (writes_directly(scope, address, type->size))
        return;
    if (choose_freely(scope, 4))
        type->log(address);
    else
        _ITM_LB(address, type->size);
}

void *allocate(const struct scope *scope, size_t size, bool zeroed)
{
    if (!goes_directly(scope)) {
        void *block = zeroed ? _ITM_calloc(size, 1) : _ITM_malloc(size);
        REQUIRE(block, "out of memory");
        return block;
    }
    void *block = must_allocate(size);
    if (scope->actor->journal)
        journal_add_action(scope->actor->journal, ON_ROLLBACK, free, block);
    return block;
}

void release(const struct scope *scope, void *block)
{
    if (scope->actor->journal)
        journal_add_action(scope->actor->journal, ON_COMMIT, free, block);
    else if (goes_directly(scope))
        free(block);
    else
        _ITM_free(block);
}
