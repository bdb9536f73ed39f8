/*
 * A runtime without any synchronisation that misbehaves as ITM_DEFAULT_METHOD asks, to show that
 * itm-bench notices. It has only the entry points that the workloads use.
 */
#include <stdatomic.h>
#include <stdbool.h>
#include <stdint.h>
#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

enum {
    RUN_INSTRUMENTED_CODE = 1,
    SMALLEST_POINTER = 65536,
};

static const char *fault;

__attribute__((constructor)) static void choose_fault(void)
{
    fault = getenv("ITM_DEFAULT_METHOD");
}

static bool has_fault(const char *name)
{
    return fault && strcmp(fault, name) == 0;
}

static bool is_first_thread(void)
{
    static atomic_int threads;
    static _Thread_local int number;
    if (number == 0)
        number = 1 + atomic_fetch_add_explicit(&threads, 1, memory_order_relaxed);
    return number == 1;
}

uint32_t _ITM_beginTransaction(uint32_t properties, ...)
{
    (void)properties;
    if (has_fault("crash")) {
        fputs("last \"words\", <escaped> \\ \xff\n", stderr);
        abort();
    }
    if (has_fault("quit"))
        _exit(0);
    while (has_fault("hang"))
        pause();
    if (has_fault("slow") && is_first_thread())
        usleep(1000);
    return RUN_INSTRUMENTED_CODE;
}

void _ITM_commitTransaction(void)
{
}

uint64_t _ITM_RU8(const uint64_t *address)
{
    return has_fault("misread") && *address < SMALLEST_POINTER ? 0 : *address;
}

void _ITM_WU8(uint64_t *address, uint64_t value)
{
    if (!has_fault("lose-writes") &&
        !(has_fault("lose-last-decrement") && *address == 1 && value == 0))
        *address = value;
}

uint8_t _ITM_RU1(const uint8_t *address)
{
    return *address;
}

void _ITM_WU1(uint8_t *address, uint8_t value)
{
    *address = has_fault("garble-bytes") && value ? '?' : value;
}

typedef uint64_t word_pair __attribute__((vector_size(16), aligned(8)));

word_pair _ITM_RM128(const uint64_t *address)
{
    return (word_pair){_ITM_RU8(address), _ITM_RU8(address + 1)};
}

void _ITM_WM128(uint64_t *address, word_pair value)
{
    _ITM_WU8(address, value[0]);
    _ITM_WU8(address + 1, value[1]);
}

void _ITM_memmoveRtWt(void *to, const void *from, size_t size)
{
    memmove(to, from, has_fault("lose-writes") ? size / 2 : size);
}

void *_ITM_malloc(size_t size)
{
    void *block = malloc(size);
    return block ? memset(block, 0xaa, size) : NULL;
}

void _ITM_free(void *block)
{
    (void)block;
}

/* Pairs of a function and its clone. */
static void **clone_table;

void _ITM_registerTMCloneTable(void **table, size_t pairs)
{
    (void)pairs;
    clone_table = table;
}

void _ITM_deregisterTMCloneTable(void **table)
{
    (void)table;
}

void *_ITM_getTMCloneSafe(const void *function)
{
    void **pair = clone_table;
    while (pair[0] != function)
        pair += 2;
    return pair[1];
}

#define ALIAS(name, target) extern __typeof__(target)(name) __attribute__((alias(#target)))
ALIAS(_ITM_RaRU8, _ITM_RU8);
ALIAS(_ITM_RaWU8, _ITM_RU8);
ALIAS(_ITM_RfWU8, _ITM_RU8);
ALIAS(_ITM_WaRU8, _ITM_WU8);
ALIAS(_ITM_WaWU8, _ITM_WU8);
ALIAS(_ITM_RfWM128, _ITM_RM128);
ALIAS(_ITM_WaWM128, _ITM_WM128);
ALIAS(_ITM_memcpyRtWt, _ITM_memmoveRtWt);
ALIAS(_ITM_memcpyRtWn, _ITM_memmoveRtWt);
ALIAS(_ITM_memcpyRnWt, _ITM_memmoveRtWt);
