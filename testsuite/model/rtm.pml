/* Hardware regions and their fallback: method/rtm.c.
 *
 * Modelled: a CPU that buffers a region's writes, aborts it when another thread writes a line that
 * it has read or touches one that it has written, and may abort it at any time for no reason. Two
 * threads each add one to two counters, in a region or, after two failures, behind the gate. A
 * third does the same behind the gate, or switches to a software method and does it without. No
 * transaction may see the counters differ, not even a region that aborts later; no update may be
 * lost; and with -DPROGRESS every transaction must end.
 *
 * Left out: abort causes and back-off (method/rtm_policy.c only chooses among the paths here), the
 * inside of the gate (gate.pml), and the software method, which closing the phase keeps apart from
 * the gate's holder (phases.pml). */

#define THREADS 3
#define ATTEMPTS 2

#define GATE 0
#define METHOD 1
#define X 2
#define Y 3
#define LINES 4
#define BIT(line) (1 << (line))

#define RTM 0
#define SOFTWARE 1

byte memory[LINES];
byte read_set[THREADS], write_set[THREADS];
bool is_aborted[THREADS];
bool is_speculating_in_software;
byte commits;

#define OTHER(n) ((_pid + (n)) % THREADS)

inline abort_if(thread, conflicts) {
    is_aborted[thread] = is_aborted[thread] || (conflicts)
}

inline take_line_to_read(line) {
    abort_if(OTHER(1), write_set[OTHER(1)] & BIT(line));
    abort_if(OTHER(2), write_set[OTHER(2)] & BIT(line))
}

inline take_line_to_write(line) {
    take_line_to_read(line);
    abort_if(OTHER(1), read_set[OTHER(1)] & BIT(line));
    abort_if(OTHER(2), read_set[OTHER(2)] & BIT(line))
}

inline load(line, into) {
    take_line_to_read(line);
    into = memory[line]
}

inline store(line, value) {
    take_line_to_write(line);
    memory[line] = value
}

/* One instruction of a region. */
#define IN_REGION(instruction) \
    if \
    :: atomic { !is_aborted[_pid] -> instruction } \
    :: true -> goto aborted \
    fi

inline load_in_region(line, into) {
    load(line, into);
    read_set[_pid] = read_set[_pid] | BIT(line)
}

inline buffer_store(line) {
    take_line_to_write(line);
    write_set[_pid] = write_set[_pid] | BIT(line)
}

inline leave_region() {
    read_set[_pid] = 0;
    write_set[_pid] = 0;
    is_aborted[_pid] = false;
    x = 0;
    y = 0
}

inline xend() {
    memory[X] = x + 1;
    memory[Y] = y + 1;
    commits++;
    leave_region()
}

inline subscribe(line, wanted) {
    IN_REGION(load_in_region(line, word));
    if
    :: word != wanted -> word = 0; goto aborted
    :: else
    fi
}

inline run_region() {
#if !defined(NO_SUBSCRIPTION) && !defined(LATE_SUBSCRIPTION)
    subscribe(GATE, false);
#endif
#ifndef NO_METHOD_CHECK
    subscribe(METHOD, RTM);
#endif
    IN_REGION(load_in_region(X, x));
    IN_REGION(load_in_region(Y, y); assert(x == y));
    IN_REGION(buffer_store(X));
    IN_REGION(buffer_store(Y));
#ifdef LATE_SUBSCRIPTION
    subscribe(GATE, false);
#endif
    IN_REGION(xend())
}

inline run_in_place() {
    atomic { load(X, x) };
    atomic { load(Y, y); assert(x == y) };
    atomic { store(X, x + 1) };
    atomic { store(Y, y + 1); commits++; x = 0; y = 0 }
}

inline lock_gate() {
    atomic { !memory[GATE] -> store(GATE, true) }
}

inline unlock_gate() {
    atomic { store(GATE, false) }
}

active [THREADS - 1] proctype hardware_thread() {
    byte x, y, word, failures;
    do
    :: failures < ATTEMPTS && !memory[GATE] && memory[METHOD] == RTM ->
        run_region();
        break;
aborted:
        atomic { leave_region() };
#ifndef NO_FALLBACK
        failures++
#endif
    :: else ->
        lock_gate();
        !is_speculating_in_software;
        run_in_place();
        unlock_gate();
        break
    od
}

active proctype software_thread() {
    byte x, y;
    lock_gate();
    if
    :: atomic { store(METHOD, SOFTWARE); is_speculating_in_software = true };
        unlock_gate();
        run_in_place();
        is_speculating_in_software = false
    :: run_in_place();
        unlock_gate()
    fi;

    commits == THREADS;
    assert(memory[X] == THREADS && memory[Y] == THREADS)
}

#ifdef PROGRESS
ltl all_commit { <> (commits == THREADS) }
#endif
