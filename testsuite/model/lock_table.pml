/* The protocol of tl2 or, with -DEAGER, of ml_wt: method/lock_table.[ch], method/barrier.h and
 * thread/quiescence.h. It is included by the models that run transactions on it.
 *
 * Modelled, one step per shared access: begin, the read between two looks at the lock word,
 * snapshot extension, locking, the commit time and its shortcut, validation, write-back or undo,
 * unlocking, lingering for undo actions, and quiescence.
 *
 * Left out: weak memory (every step is sequentially consistent), words that share a stripe, block
 * accesses, nesting, deferred adds, and the gate. A failed attempt is not run again, as a restart
 * is only one more transaction. Spinning on a lock is a choice between giving up and waiting.
 *
 * The includer defines THREADS and these observers, which run within the step that they observe:
 *   on_access(w)       memory[w] is read or written
 *   on_read(w)         a read of word w returns `value` to the program
 *   on_commit()        a writer has validated, and will commit at `time`
 *   on_undo_actions()  the undo actions run, after the unlocking
 * Its processes have the variables of DESCRIPTOR, and a label `failed` that calls roll_back(). */

#define WORDS 2
#define LOCKED 128
#define NO_SNAPSHOT 255
#define OWNED_BY_ME (LOCKED + _pid)
#define BIT(w) (1 << (w))
#define HAS(set, w) ((set) & BIT(w))
#define IS_VALID(word) ((word) <= snapshot || (word) == OWNED_BY_ME)

/* Each thread writes a value of its own, so that a read tells whose write it saw. */
#define MY_VALUE (_pid + 1)

#define DESCRIPTOR \
    byte snapshot, time, value, word, i, reads, writes, locks; \
    byte undo[WORDS]

byte clock;
byte memory[WORDS];
byte lock_table[WORDS];
byte published[THREADS] = NO_SNAPSHOT;

inline begin() {
    snapshot = clock;
    published[_pid] = snapshot
}

inline validate_read(w) {
    if
    :: HAS(reads, w) && !IS_VALID(lock_table[w]) -> goto failed
    :: else
    fi
}

inline validate_reads() {
    validate_read(0);
    validate_read(1)
}

inline extend_snapshot() {
#if defined(CLOCK_AFTER_VALIDATION)
    validate_reads();
    time = clock;
#elif defined(NO_EXTENSION_VALIDATION)
    time = clock;
#else
    time = clock;
    validate_reads();
#endif
    atomic { snapshot = time; published[_pid] = time; time = 0 }
}

inline await_valid(w) {
    do
    :: atomic { IS_VALID(lock_table[w]) -> word = lock_table[w] }; break
    :: !IS_VALID(lock_table[w]) -> goto failed
    :: lock_table[w] > snapshot && lock_table[w] < LOCKED -> extend_snapshot()
    od
}

inline lock(w) {
    await_valid(w);
    if
    :: atomic {
            lock_table[w] == word ->
            lock_table[w] = OWNED_BY_ME;
            locks = locks | BIT(w);
            word = 0
        }
    :: else -> goto failed
    fi
}

inline store_in_memory(w, new_value) {
    on_access(w);
    memory[w] = new_value
}

/* Only for a word that the transaction has not written. */
inline load(w) {
#ifndef NO_FIRST_LOOK
    await_valid(w);
#endif
    atomic { on_access(w); value = memory[w]; word = 0 };
    if
#ifndef NO_SECOND_LOOK
    :: !IS_VALID(lock_table[w]) -> goto failed
#endif
    :: else -> atomic { reads = reads | BIT(w); on_read(w) }
    fi
}

inline store(w) {
#ifdef EAGER
    lock(w);
    atomic { undo[w] = memory[w]; store_in_memory(w, MY_VALUE) };
#endif
    writes = writes | BIT(w)
}

inline lock_if_buffered(w) {
    if
    :: HAS(writes & ~locks, w) -> lock(w)
    :: else
    fi
}

inline store_if_written(w, new_value) {
    atomic {
        if
        :: HAS(writes, w) -> store_in_memory(w, new_value)
        :: else
        fi
    }
}

inline unlock(w) {
    atomic { lock_table[w] = (HAS(locks, w) -> time : lock_table[w]) }
}

inline advance_clock() {
    atomic { clock++; time = clock }
}

inline withdraw_snapshot() {
    published[_pid] = NO_SNAPSHOT
}

inline commit_writer() {
#ifdef TIME_BEFORE_LOCKS
    advance_clock();
#endif
#ifndef EAGER
    lock_if_buffered(0);
    lock_if_buffered(1);
#endif
#ifndef TIME_BEFORE_LOCKS
    advance_clock();
#endif
#ifndef NO_COMMIT_VALIDATION
    if
    :: time != snapshot + 1 -> validate_reads()
    :: else
    fi;
#endif
    atomic { on_commit(); snapshot = time };
#ifdef WITHDRAW_BEFORE_WRITE_BACK
    withdraw_snapshot();
#endif
#ifndef EAGER
    store_if_written(0, MY_VALUE);
    store_if_written(1, MY_VALUE);
#endif
    unlock(0);
    unlock(1)
}

inline commit() {
    if
    :: writes -> commit_writer()
    :: else
    fi;
    withdraw_snapshot()
}

inline quiesce() {
    for (i : 0 .. THREADS - 1) {
        published[i] >= snapshot
    }
}

inline roll_back() {
#ifdef WITHDRAW_BEFORE_UNDO
    withdraw_snapshot();
#endif
#ifdef EAGER
    store_if_written(0, undo[0]);
    store_if_written(1, undo[1]);
#endif
    if
    :: locks ->
#ifdef NO_NEW_TIME_AFTER_UNDO
        time = snapshot;
#else
        advance_clock();
#endif
        unlock(0);
        unlock(1)
    :: else
    fi;
#ifdef WITHDRAW_BEFORE_UNDO_ACTIONS
    withdraw_snapshot();
#endif
    on_undo_actions();
    withdraw_snapshot()
}

/* Merges the states that differ only in what a finished transaction remembers. */
inline forget() {
    snapshot = 0; time = 0; value = 0; word = 0; i = 0;
    reads = 0; writes = 0; locks = 0; undo[0] = 0; undo[1] = 0
}
