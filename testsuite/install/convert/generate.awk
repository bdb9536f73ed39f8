# Prints `count` random functions that lock and unlock, most of them soundly, for trace.c to run.
# usage: awk -v seed=N -v count=N -f generate.awk
function pick(n) { seed = (seed * 75 + 74) % 65537; return int(seed / 7) % n }
function put(text) { print indent text }
function open_block(text) { put(text " {"); indent = indent "    "; scope[++level] = visible }
function close_block() { visible = scope[level--]; indent = substr(indent, 5); put("}") }
function test() { return "x & " 2 ^ pick(5) }
function value() { return visible && pick(3) ? variable[1 + pick(visible)] : pick(2) ? "sum" : pick(90) }
function lock() { put(pick(6) ? "pthread_mutex_lock(&m);" : "if (pthread_mutex_lock(&m) != 0) abort();") }
function unlock() { put(pick(8) ? "pthread_mutex_unlock(&m);" : "rc = pthread_mutex_unlock(&m);") }

function work(choice, name) {
    choice = pick(8)
    if (choice < 2 && !has_goto) {
        name = "v" ++serial
        put((choice ? "const " : "") "unsigned " name " = " value() ";")
        put("sum += " name ";")
        variable[++visible] = name
    } else if (choice < 4 && !is_plain) {
        put("note(" ++serial " + " value() ");")
    } else {
        put((pick(3) ? "sum = sum" : "own = own") " * 31 + " value() ";")
    }
}

function some_work(n) { for (n = pick(3); n > 0; n--) work() }

# inner: the innermost loop or switch began with the mutex held.
function leave(in_loop, inner, choice) {
    choice = pick(8)
    if (choice == 0 && inner) return put("break;")
    if (choice == 1 && has_goto) return put("goto out;")
    if (choice == 2 && has_goto) return put("goto fail;")
    if (pick(25)) unlock()
    some_work()
    if (choice == 3 && in_loop) put("break;")
    else if (choice == 4 && in_loop) put("continue;")
    else if (choice == 5 && has_goto) put("goto end;")
    else put("return own + " value() ";")
}

function held(depth, in_loop, inner, n, choice) {
    for (n = 1 + pick(3); n > 0; n--) {
        choice = depth > 2 ? 9 : pick(10)
        if (choice < 2) {
            open_block("if (" test() ")"); some_work(); leave(in_loop, inner); close_block()
        } else if (choice == 2) {
            open_block("if (" test() ")"); held(depth + 1, in_loop, inner); close_block()
        } else if (choice == 3) {
            open_block("while (fuel-- > " pick(6) ")"); held(depth + 1, 1, 1); close_block()
        } else if (choice == 4 && !pick(3)) {
            lock(); work(); unlock()
        } else if (choice == 5 && !pick(9)) {
            unlock(); work(); lock()
        } else {
            work()
        }
    }
}

function branch(head, jump) { open_block(head); some_work(); unlock(); some_work(); if (jump) put(jump); close_block() }

function section(in_loop, choice) {
    lock()
    held(0, in_loop, 0)
    choice = has_goto ? -1 : pick(9)
    if (choice < 0) {
        put("if (x == 7) goto out;"); put("if (x == 9) goto fail;"); work()
        print "out:"; unlock(); some_work(); put("if (x == 11) goto end;"); put("return own;")
        print "fail:"; some_work(); unlock()
        print "end:"; work()
    } else if (choice == 0) {
        branch("if (" test() ")"); branch("else", pick(2) ? "return 5;" : "")
    } else if (choice == 1) {
        put("switch (x % 3) {"); branch("case 0:", "break;"); branch("case 1:", "return 6;")
        branch("default:"); put("}")
    } else if (choice == 2) {
        open_block("for (;;)"); branch("if (fuel-- < 2)", "break;"); work(); close_block()
    } else {
        unlock()
    }
    some_work()
}

BEGIN {
    print "#include <pthread.h>\n#include <stdlib.h>\nextern pthread_mutex_t m;\nextern unsigned sum;"
    print "void note(unsigned);"
    for (f = 0; f < count; f++) {
        has_goto = !pick(4)
        is_plain = pick(2)
        open_block("static unsigned f" f "(unsigned x)")
        put("unsigned own = x;"); put("int fuel = 8, rc = 0;")
        if (!has_goto && !pick(3)) {
            open_block("for (int i = 0; i < 3; i++)"); section(1); close_block()
        }
        section(0)
        put("return own + (unsigned)(rc + fuel);")
        close_block()
        table = table "f" f ", "
    }
    print "unsigned (*const functions[])(unsigned) = {" table "0};"
}
