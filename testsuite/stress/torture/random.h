/* Seeded random numbers (SplitMix64) and digests. */
#ifndef TORTURE_RANDOM_H
#define TORTURE_RANDOM_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

#define COUNT_OF(array) (sizeof(array) / sizeof((array)[0]))

static inline uint64_t random_next(uint64_t *state)
{
    uint64_t bits = *state += UINT64_C(0x9e3779b97f4a7c15);
    bits = (bits ^ bits >> 30) * UINT64_C(0xbf58476d1ce4e5b9);
    bits = (bits ^ bits >> 27) * UINT64_C(0x94d049bb133111eb);
    return bits ^ bits >> 31;
}

static inline size_t random_below(uint64_t *state, size_t limit)
{
    return random_next(state) % limit;
}

static inline bool random_one_in(uint64_t *state, size_t odds)
{
    return random_below(state, odds) == 0;
}

static inline void random_bytes(uint64_t state, uint8_t *bytes, size_t size)
{
    for (size_t i = 0; i < size; i++)
        bytes[i] = (uint8_t)random_next(&state);
}

static inline uint64_t digest_add(uint64_t digest, uint64_t value)
{
    digest ^= value;
    return random_next(&digest);
}

#endif
