/* Privatization safety of tl2 and ml_wt. lock_table.pml has the protocol, and says what it leaves
 * out.
 *
 * Modelled: a user that reads and writes DATA if FLAG is clear, a privatizer that sets FLAG, and a
 * proxy that only reads FLAG and then commits or cancels. Once the privatizer, or the proxy having
 * seen FLAG set, is past its quiescence, DATA counts as unmapped: any access fails, be it a doomed
 * read, a late write-back, an undo or an undo action. With -DBY_PROXY the proxy unmaps it,
 * otherwise the privatizer. */

#define THREADS 3
#include "lock_table.pml"

#define FLAG 0
#define DATA 1

bool is_unmapped;
bool user_saw_flag_clear;

inline on_access(w) {
    assert(w != DATA || !is_unmapped)
}

inline on_read(w) {
    skip
}

inline on_commit() {
    skip
}

/* The user has one that touches DATA, unless the undo itself is on trial. */
inline on_undo_actions() {
#ifdef WITHDRAW_BEFORE_UNDO
    skip
#else
    assert(_pid != 0 || !user_saw_flag_clear || !is_unmapped)
#endif
}

active proctype user() {
    DESCRIPTOR;
    begin();
    load(FLAG);
    if
    :: !value ->
        user_saw_flag_clear = true;
        if
        :: load(DATA)
        :: skip
        fi;
        store(DATA)
    :: else
    fi;
    commit();
    quiesce();
    goto done;
failed:
    roll_back();
done:
}

active proctype privatizer() {
    DESCRIPTOR;
    begin();
    store(FLAG);
    commit();
#ifndef NO_WRITER_QUIESCENCE
    quiesce();
#endif
#ifndef BY_PROXY
    is_unmapped = true;
#endif
    goto done;
failed:
    roll_back();
done:
}

active proctype proxy() {
    DESCRIPTOR;
    begin();
    load(FLAG);
    if
    :: true ->
        commit();
#ifndef NO_READER_QUIESCENCE
        quiesce()
#endif
    :: true ->
        roll_back();
#ifndef NO_CANCEL_QUIESCENCE
        quiesce()
#endif
    fi;
#ifdef BY_PROXY
    is_unmapped = (value != 0);
#endif
    goto done;
failed:
    roll_back();
done:
}
