// The semantic patch of `itm-alt convert`: finds the statements that lock and unlock one mutex, and
// the statements around them. It prints "KIND FILE LINE COLUMN END_LINE END_COLUMN" for each.
// The command makes the edits, because Coccinelle can neither write `__transaction_atomic {` nor
// keep a file's layout.

// Each script follows its rule directly. Otherwise spatch keeps every combination of their matches.
@initialize:python@
@@
import os

def report(kind, places):
    for place in places:
        print(kind, os.path.basename(place.file),
              place.line, place.column, place.line_end, place.column_end)

// Only the mutex itself counts. A pointer with its name may lead to any other.
@call@
identifier virtual.mutex;
identifier operate = {pthread_mutex_lock, pthread_mutex_unlock, mtx_lock, mtx_unlock};
expression object, i;
position p;
@@
 operate@p(\(&mutex \| &object->mutex \| &object.mutex \|
             &(mutex) \| &(object->mutex) \| &(object.mutex) \|
             &mutex[i] \| &object->mutex[i] \| &object.mutex[i]\))

// A transaction cannot fail to begin or end, so what handles a failure goes with the call.
@dropped@
identifier operate;
position call.p, whole;
statement S, on_failure;
symbol thrd_success;
@@
(
(
 operate@p(...);
|
 (void)operate@p(...);
|
 if (operate@p(...) != \(0 \| thrd_success\)) on_failure
|
 if (\(0 != operate@p(...) \| operate@p(...)\)) on_failure
|
 assert(\(operate@p(...) == 0 \| !operate@p(...)\));
)
&
 S@whole
)

@script:python@
places << dropped.whole;
@@
report("dropped", places)

// Other code may read the variable, so these stay, with 0 in place of the call.
@kept@
identifier operate, result;
position call.p, whole;
statement S, on_failure;
@@
(
(
 result = operate@p(...);
|
 if (\((result = operate@p(...)) != 0 \| (result = operate@p(...))\)) on_failure
)
&
 S@whole
)

@script:python@
places << kept.whole;
@@
report("kept", places)

@kept_declaration@
identifier operate, result;
position call.p, whole;
declaration D;
@@
(
 int result = operate@p(...);
&
 D@whole
)

@script:python@
places << kept_declaration.whole;
@@
report("kept", places)

// The test of a stored result is part of taking the lock.
@test@
identifier operate, result;
position call.p, whole;
statement S, on_failure;
@@
(
 result = operate@p(...);
|
 int result = operate@p(...);
)
(
(
 if (\(result != 0 \| result\)) on_failure
|
 assert(\(result == 0 \| !result\));
)
&
 S@whole
)

@script:python@
places << test.whole;
@@
report("test", places)

@any_statement@
position whole;
statement S;
@@
 S@whole

@script:python@
places << any_statement.whole;
@@
report("statement", places)

@any_declaration@
position whole;
declaration D;
@@
 D@whole

@script:python@
places << any_declaration.whole;
@@
report("declaration", places)
