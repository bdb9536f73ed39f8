/* SipHash-1-3, by Aumasson and Bernstein. The key is the random bytes that the kernel gives each
 * process. Only the copying has barriers: the arithmetic is pure, and works on the stack. */
#include "safe/digest.h"

#include <endian.h>
#include <itm-alt/libc.h>
#include <stdatomic.h>
#include <sys/auxv.h>

enum {
    WORD = sizeof(uint64_t),
    CHUNK = 64,
    FINAL_ROUNDS = 3
};

struct state {
    uint64_t a, b, c, d;
};

static uint64_t rotate(uint64_t word, unsigned bits)
{
    return word << bits | word >> (64 - bits);
}

static void mix(struct state *s)
{
    s->a += s->b;
    s->c += s->d;
    s->b = rotate(s->b, 13) ^ s->a;
    s->d = rotate(s->d, 16) ^ s->c;
    s->a = rotate(s->a, 32) + s->d;
    s->c += s->b;
    s->b = rotate(s->b, 17) ^ s->c;
    s->d = rotate(s->d, 21) ^ s->a;
    s->c = rotate(s->c, 32);
}

static uint64_t word_at(const unsigned char *bytes)
{
    uint64_t word;
    memcpy(&word, bytes, WORD);
    return le64toh(word);
}

ITM_PURE static void start(struct state *state)
{
    /* Relaxed: every thread would store the same address. */
    static _Atomic uintptr_t known_secret;
    uintptr_t secret = atomic_load_explicit(&known_secret, memory_order_relaxed);
    if (!secret) {
        secret = getauxval(AT_RANDOM);
        atomic_store_explicit(&known_secret, secret, memory_order_relaxed);
    }
    uint64_t low = word_at((unsigned char *)secret), high = word_at((unsigned char *)secret + WORD);
    *state = (struct state){low ^ 0x736f6d6570736575, high ^ 0x646f72616e646f6d,
                            low ^ 0x6c7967656e657261, high ^ 0x7465646279746573};
}

/* `size` is a whole number of words. */
ITM_PURE static void absorb(struct state *state, const unsigned char *chunk, size_t size)
{
    for (size_t at = 0; at < size; at += WORD) {
        state->d ^= word_at(chunk + at);
        mix(state);
        state->a ^= word_at(chunk + at);
    }
}

/* The last word is filled up with zeros, and ends in the low byte of the size. */
ITM_PURE static uint64_t finish(struct state *state, unsigned char *last_chunk, size_t total_size)
{
    size_t size = total_size % CHUNK, padded_size = size / WORD * WORD + WORD;
    memset(last_chunk + size, 0, WORD);
    last_chunk[padded_size - 1] = (unsigned char)total_size;
    absorb(state, last_chunk, padded_size);
    state->c ^= 0xff;
    for (int round = 0; round < FINAL_ROUNDS; round++)
        mix(state);
    return state->a ^ state->b ^ state->c ^ state->d;
}

ITM_SAFE uint64_t itm_digest(const void *bytes, size_t size)
{
    struct state state;
    unsigned char chunk[CHUNK + WORD];
    start(&state);
    for (const char *at = bytes, *end = at + size;; at += CHUNK) {
        size_t left = (size_t)(end - at);
        memcpy(chunk, at, left < CHUNK ? left : CHUNK);
        if (left < CHUNK)
            return finish(&state, chunk, size);
        absorb(&state, chunk, CHUNK);
    }
}
