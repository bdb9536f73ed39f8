/* Serializability and opacity of tl2 and ml_wt. lock_table.pml has the protocol, and says what it
 * leaves out.
 *
 * Modelled: two transactions that read two words, in opposite orders, and then write one, both
 * or neither; and one that writes a word without reading. The commits, in order of time, define the
 * state at each time. Whatever an attempt has read, even a doomed one, must be the state at its
 * snapshot, and for a committed writer the state just before its commit. So lost updates, write
 * skew, dirty reads and inconsistent reads all fail the same assertion. */

#define THREADS 3
#include "lock_table.pml"

#define UNREAD 255

byte commit_time[THREADS];
byte committed_writes[THREADS];
byte as_of[THREADS];
byte seen[THREADS * WORDS] = UNREAD;
hidden byte reader, writer, at, latest, expected;

#define SEEN(thread, w) seen[(thread) * WORDS + (w)]

inline find_expected(w, when) {
    latest = 0;
    expected = 0;
    for (writer : 0 .. THREADS - 1) {
        if
        :: HAS(committed_writes[writer], w) && commit_time[writer] <= when &&
           commit_time[writer] > latest ->
            latest = commit_time[writer];
            expected = writer + 1
        :: else
        fi
    }
}

/* Of all threads, since a commit can make an earlier read wrong. */
inline check_reads() {
    d_step {
        for (reader : 0 .. THREADS - 1) {
            for (at : 0 .. WORDS - 1) {
                find_expected(at, as_of[reader]);
                assert(SEEN(reader, at) == UNREAD || SEEN(reader, at) == expected)
            }
        };
        skip
    }
}

inline on_access(w) {
    skip
}

inline on_read(w) {
    SEEN(_pid, w) = value;
    as_of[_pid] = snapshot;
    check_reads();
    value = 0
}

inline on_commit() {
    commit_time[_pid] = time;
    committed_writes[_pid] = writes;
    as_of[_pid] = time - 1;
    check_reads()
}

inline on_undo_actions() {
    skip
}

inline run_program() {
    if
    :: _pid == 2 -> store(0)
    :: else ->
        load(_pid);
        load(1 - _pid);
        if
        :: skip
        :: store(_pid)
        :: store(0); store(1)
        fi
    fi
}

active [THREADS] proctype transaction() {
    DESCRIPTOR;
    begin();
    run_program();
    commit();
    goto done;
failed:
    atomic { SEEN(_pid, 0) = UNREAD; SEEN(_pid, 1) = UNREAD; as_of[_pid] = 0 };
    roll_back();
done:
    atomic { forget() }
}
