/* A method, as the phase and the transaction see it: a table of operations. */
#ifndef ITM_GATE_METHOD_H
#define ITM_GATE_METHOD_H

#include <stdbool.h>
#include <stddef.h>
#include <stdint.h>

struct itm_tx;
struct itm_level;

enum itm_method_kind {
    ITM_LOCK_ONLY, /* every transaction takes the gate */
    ITM_SOFTWARE,  /* speculates with barriers */
    ITM_HARDWARE
};

/* These select the code of the barriers; see method/barrier.h. */
enum itm_load_path {
    ITM_LOAD_DIRECT,
    ITM_LOAD_SEQUENCED,
    ITM_LOAD_STRIPED,
    ITM_LOAD_UNFENCED, /* these three mark */
    ITM_LOAD_MARKED,
    ITM_LOAD_MARKED_ADDING, /* but for the counters of pending adds */
    ITM_LOAD_OBSERVED = 8   /* with any of the others */
};

enum itm_store_path {
    ITM_STORE_DIRECT,
    ITM_STORE_LOGGED,
    ITM_STORE_SEQUENCED,
    ITM_STORE_STRIPED,
    ITM_STORE_BUFFERED,
    ITM_STORE_MARKED,
    ITM_STORE_ADDING, /* as the real method, but for the counters of pending adds */

    ITM_STORE_CHECKED = 8,  /* with any of the others; see transaction/read_only.h */
    ITM_STORE_OBSERVED = 16 /* only behind the gate */
};

struct itm_paths {
    uint8_t load;
    uint8_t store;
};

/* The transaction keeps the undo log and the snapshot. Any operation but `release` may restart the
 * transaction instead of returning. */
struct itm_method {
    const char *name;
    enum itm_method_kind kind;
    struct itm_paths paths;
    bool has_read_set; /* in the lock table */
    bool has_marks;    /* or else in the directory */

    /* Optional: before each phase of this method. */
    void (*prepare)(void);

    /* Only for a software method that has no use for the clock. Its attempts publish a serial
     * number in place of a snapshot, and call this first unless they are a transaction's first and
     * come before the descriptor's `renewal`. It may wait. */
    void (*renew)(struct itm_tx *tx);

    /* Software: reads a range, with and without the writes that it has yet to make. */
    void (*load)(struct itm_tx *tx, void *to, const void *from, size_t size);
    void (*load_from_memory)(struct itm_tx *tx, void *to, const void *from, size_t size);
    /* Software: makes a range safe to write in place. */
    void (*claim)(struct itm_tx *tx, void *start, size_t size);
    /* Software: publishes the writes, and moves the snapshot to the commit time if there are any.
     */
    void (*commit)(struct itm_tx *tx);
    /* Software: lets go of everything, after the undo log has been played back. */
    void (*release)(struct itm_tx *tx);

    /* Software: whether no commit has changed what it read. Never restarts. */
    bool (*reads_are_current)(const struct itm_tx *tx);
    /* Software: see <itm-alt/tools.h>. `add` is optional. */
    long (*peek)(struct itm_tx *tx, const long *address);
    void (*add)(struct itm_tx *tx, long *counter, long delta);

    /* Optional: takes the locks that `commit` would, which may follow it. */
    void (*lock_writes)(struct itm_tx *tx);

    /* Only for a method that buffers writes. */

    bool (*must_write_in_place)(struct itm_tx *tx, const void *address);
    void (*buffer)(struct itm_tx *tx, void *to, const void *from, size_t size);
    void (*begin_level)(struct itm_tx *tx, struct itm_level *level);
    void (*commit_level)(struct itm_tx *tx, const struct itm_level *level);
    void (*cancel_level)(struct itm_tx *tx, const struct itm_level *level);

    /* Hardware: returns true inside a region, or false if the transaction should take the gate. */
    bool (*enter_region)(struct itm_tx *tx);
};

#endif
