/* The list of threads that a committer scans: thread/scan_list.[ch] and thread/quiescence.[ch].
 *
 * Modelled: threads that speculate again and again, sweeps at any time, and walks without the lock.
 * A walk must not end while a thread that was reading at its start is still in that attempt. No
 * thread may be on the list twice.
 *
 * Left out: times (privatization.pml), so every snapshot counts as behind, as for the gate's
 * holder; the threads' numbers (2pl.pml); and the test for idleness, so a sweep may pick any
 * thread. Steps are sequentially consistent, which the code ensures with a full fence after
 * publishing and before walking, and with release and acquire on the links. */

#define THREADS 2
#define END THREADS

mtype = { unlisted, no_snapshot, some_time };

mtype published[THREADS] = unlisted;
/* The head is the link after the threads' own. */
#define HEAD THREADS
byte link[THREADS + 1] = END;
bool registry_is_locked;

/* For the assertions only. */
bool is_linked[THREADS];
bool has_read[THREADS];
bool must_be_awaited[THREADS];

inline lock_registry() {
    d_step { !registry_is_locked -> registry_is_locked = true }
}

inline join() {
    lock_registry();
    published[_pid] = no_snapshot;
    link[_pid] = link[HEAD];
    link[HEAD] = _pid;
    d_step { assert(!is_linked[_pid]); is_linked[_pid] = true; registry_is_locked = false }
}

active [THREADS] proctype thread() {
    bool was_unlisted;
    do
    :: d_step { was_unlisted = published[_pid] == unlisted; published[_pid] = some_time };
        if
        :: was_unlisted -> published[_pid] = unlisted; join()
        :: else ->
            has_read[_pid] = true;
            d_step {
                has_read[_pid] = false;
                must_be_awaited[_pid] = false;
                published[_pid] = no_snapshot
            }
        fi
    od
}

inline mark_and_unlink() {
#ifdef MARK_WITHOUT_SWAP
    published[at] == no_snapshot;
    published[at] = unlisted;
#else
    d_step { published[at] == no_snapshot -> published[at] = unlisted };
#endif
    d_step { link[before] = link[at]; is_linked[at] = false };
#ifdef CLEAR_REMOVED_LINK
    link[at] = END
#endif
}

active proctype sweeper() {
    byte before = HEAD, at = END;
    do
    :: lock_registry();
        do
        :: at = link[before];
            if
            :: at == END -> break
            :: else ->
                if
                :: mark_and_unlink()
                :: before = at
                fi
            fi
        od;
        atomic { before = HEAD; registry_is_locked = false }
    od
}

active proctype walker() {
    byte at = END;
    do
    :: d_step { must_be_awaited[0] = has_read[0]; must_be_awaited[1] = has_read[1] };
        at = link[HEAD];
        do
        :: at == END -> break
        :: at != END -> published[at] != some_time; at = link[at]
        od;
        assert(!must_be_awaited[0] && !must_be_awaited[1])
    od
}
