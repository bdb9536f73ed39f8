/* Routes each access to the method, the undo log or memory. */
#include "transaction/access.h"

#include "transaction/observers.h"
#include "transaction/undo.h"

/* Buffered copies pass through the stack in pieces of this size. A larger block is written in place
 * even by a method that buffers: that takes one copy less, and no entry for each stripe. */
enum {
    PIECE = 256
};

static size_t next_piece(size_t left)
{
    return left < PIECE ? left : PIECE;
}

static bool buffers_writes(const struct itm_tx *tx)
{
    return tx->method && tx->method->buffer;
}

static bool is_buffered(struct itm_tx *tx, const void *address, size_t size)
{
    return buffers_writes(tx) && size <= PIECE && !tx->method->must_write_in_place(tx, address);
}

static void prepare_to_write(struct itm_tx *tx, void *start, size_t size)
{
    if (tx->method && !itm_is_in_own_frames(tx, start) && !itm_range_has(tx->newest_block, start))
        tx->method->claim(tx, start, size);
    itm_undo_save(tx, start, size);
}

void itm_load(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    if (!size)
        return;
    if (unlikely(tx->paths.load & ITM_LOAD_OBSERVED))
        itm_observed_load(tx, from, size);
    if (tx->method)
        tx->method->load(tx, to, from, size);
    else
        memmove(to, from, size);
}

void itm_load_from_memory(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    if (tx->method)
        tx->method->load_from_memory(tx, to, from, size);
    else
        memmove(to, from, size);
}

void itm_store_in_place(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    if (!size)
        return;
    prepare_to_write(tx, to, size);
    memmove(to, from, size);
}

void itm_store(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    if (is_buffered(tx, to, size))
        tx->method->buffer(tx, to, from, size);
    else
        itm_store_in_place(tx, to, from, size);
}

static void move_in_pieces(struct itm_tx *tx, char *to, const char *from, size_t size)
{
    char bytes[PIECE];
    bool backwards = (uintptr_t)to - (uintptr_t)from < size;
    for (size_t left = size, piece; left; left -= piece) {
        piece = next_piece(left);
        size_t at = backwards ? left - piece : size - left;
        itm_load(tx, bytes, from + at, piece);
        itm_store(tx, to + at, bytes, piece);
    }
}

void itm_move(struct itm_tx *tx, void *to, const void *from, size_t size)
{
    /* Claiming the destination drops its buffered bytes, which an overlapping source still needs.
     */
    bool overlaps =
        (uintptr_t)to - (uintptr_t)from < size || (uintptr_t)from - (uintptr_t)to < size;
    if (buffers_writes(tx) && (size <= PIECE || overlaps)) {
        move_in_pieces(tx, to, from, size);
    } else if (size) {
        /* If the load proves invalid, the rollback takes back what it put in the destination. */
        prepare_to_write(tx, to, size);
        itm_load(tx, to, from, size);
    }
}

void itm_fill(struct itm_tx *tx, void *to, int byte, size_t size)
{
    if (is_buffered(tx, to, size)) {
        char bytes[PIECE];
        tx->method->buffer(tx, to, memset(bytes, byte, size), size);
    } else if (size) {
        prepare_to_write(tx, to, size);
        memset(to, byte, size);
    }
}

void itm_add_now(struct itm_tx *tx, long *counter, long delta)
{
    long value;
    itm_load(tx, &value, counter, sizeof value);
    value = itm_wrapping_sum(value, delta);
    itm_store(tx, counter, &value, sizeof value);
}
