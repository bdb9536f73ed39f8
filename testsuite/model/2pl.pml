/* The protocol of 2pl: method/2pl.c and method/directory.h.
 *
 * Modelled, one step per shared access: names and the clearing of marks; reading with and without
 * the fence; joining a word; owners; asking, answering and the remote fence; peeks; taking a word,
 * waiting for its readers and stepping back; ages, restarts and the wait for the winner; lingering
 * for undo actions; going irrevocable; groups, and a number that passes on. Stores to a mark go
 * through a store buffer, which drains at any time, at the thread's next other store, and at a
 * remote fence. The two stripes share one mark. No stripe may be written while another attempt has
 * read or written it, or be read while another has written it. That gives opacity and privatization
 * safety.
 *
 * Left out: other stores take effect at once, and loads stay in order. Times are free choices. The
 * limits that end a long wait with a restart are missing, so no proof of progress leans on them.
 * A begin is one step (phases.pml has the real one), and so is a change of number (scan_list.pml).
 *
 * A switch picks the threads and what each may do. A transaction takes any of its allowed steps. */

#if defined(TWO_WRITERS)
/* One writer's remote fence may be long past when the other asks. */
#define THREADS 3
#define TRANSACTIONS (_pid == 0 -> 2 : 1)
#define STEPS (_pid == 0 -> transactions : 1)
#define MAY_READ(s) (_pid == 0 && s == 1)
#define MAY_WRITE(s) (_pid == s + 1)
#define MAY_SKIP (_pid == 0)
#define FIRST_WORD (4 * NUMBER_OF(0) + READING)
#elif defined(GROUP)
/* The first thread and the last have the same bit. */
#define THREADS 3
#define STEPS 1
#define MAY_READ(s) (s == 0)
#define MAY_WRITE(s) (_pid < 2 && s == 0)
#elif defined(DUEL)
/* Any two steps against any two. Neither may restart more than once. */
#define THREADS 2
#define MAY_READ(s) true
#define MAY_WRITE(s) true
#define MAY_GO_IRREVOCABLE (_pid == 0)
#define MOST_RESTARTS 1
#elif defined(HEIR)
/* The last thread has no number until the second has left. It may be the oldest all the same. */
#define THREADS 3
#define MAY_READ(s) false
#define MAY_WRITE(s) (s == (_pid == 0 -> 1 - steps : steps))
#define STEPS (_pid == 1 -> 1 : 2)
#define NUMBER_OF(thread) (thread == 0 -> 1 : 2)
#else
/* An owner that may skip fences, over the end of a round of names, and a visitor. */
#define THREADS 2
#define TRANSACTIONS (_pid == 0 -> 2 : 1)
#define STEPS (_pid == 0 -> 2 : 1)
#define MAY_READ(s) (_pid == 0 || s == 0)
#define MAY_PEEK (_pid == 0 && stripe == 1)
#define MAY_WRITE(s) (s == 0)
#define MAY_SKIP (_pid == 0)
#define MAY_LINGER (_pid == 1 && writers[0] & ME)
#define FIRST_WORD (4 * NUMBER_OF(0))
#endif

#ifndef TRANSACTIONS
#define TRANSACTIONS 1
#endif
#ifndef STEPS
#define STEPS 2
#endif
#ifndef NUMBER_OF
#define NUMBER_OF(thread) (thread + 1)
#endif
#ifndef FIRST_WORD
#define FIRST_WORD 0
#endif
#ifndef MAY_SKIP
#define MAY_SKIP false
#endif

#define STRIPES 2
#define GROUPS 2
#define EPOCHS 3
#define END_OF_NUMBERS (THREADS + 1)
#define NOBODY THREADS
#define NO_NAME 0
#define EMPTY 255

#define WRITING 1
#define READING 2
#define SHARED 128
#define ME (1 << _pid)
#define MY_NUMBER NUMBER_OF(_pid)
#define SOLE(flags) (4 * MY_NUMBER + (flags))
#define SHARER(number) (SHARED | 1 << (number) % GROUPS)
#define IS_OWN(w) ((w) / 4 == MY_NUMBER)
#define IS_WRITTEN(w) (((w) & (SHARED | WRITING)) == WRITING)
#define IS_OWNED(w) ((w) && !((w) & (SHARED | WRITING | READING)))
#define ADMITS(w, n) ((w) / 4 == (n) || ((w) & SHARER(n)) == SHARER(n))
#define WITH_ME(w) \
    (w == 0 -> SOLE(READING) : (w & SHARED -> w : SHARER(w / 4)) | SHARER(MY_NUMBER))

#define SKIPS 0
#define ASKED 1
#define FENCES 2
#define STATE(f) ((f) % 4)
#define IN_STATE(f, state) ((f) - STATE(f) + state)

#define EPOCH (name % EPOCHS)
#define MY_MARK (buffered[_pid] == EMPTY -> mark[_pid] : buffered[_pid])

byte words[STRIPES] = FIRST_WORD;
byte numbered[END_OF_NUMBERS] = NOBODY;
byte published[THREADS];
byte fencing[THREADS] = FENCES;
byte waits_with_age[THREADS];
byte now = 1;
bool is_open = true;
bool has_left; /* the thread whose number passes on */

/* Each thread has had an attempt named 1, whose mark is still there. */
byte mark[THREADS] = 1;
byte buffered[THREADS] = EMPTY;

/* For the assertions only: sets of threads. */
byte readers[STRIPES], writers[STRIPES];

inline drain(t) {
    mark[t] = (buffered[t] == EMPTY -> mark[t] : buffered[t]);
    buffered[t] = EMPTY
}

inline fence() {
    drain(_pid)
}

inline answer() {
    if
    :: STATE(fencing[_pid]) == ASKED ->
#ifndef ANSWER_WITHOUT_RELEASE
        fence();
#endif
        fencing[_pid] = IN_STATE(fencing[_pid], FENCES)
    :: else
    fi
}

inline say_waiting() {
    fence();
    if
    :: !age -> now++; age = now
    :: else
    fi;
    waits_with_age[_pid] = age
}

inline stop_waiting() {
    waits_with_age[_pid] = 0
}

inline keep_as_reader(s) {
    buffered[_pid] = EPOCH;
    fence();
    words[s] = SOLE(READING)
}

/* Ends what the attempt did to a stripe, as far as the other threads can tell. */
inline unlock(s) {
    if
    :: IS_OWN(words[s]) && words[s] & WRITING ->
        fence();
        writers[s] = writers[s] & ~ME;
#ifdef UNLOCK_BEFORE_UNDO_ACTIONS
        readers[s] = readers[s] | (lingers -> ME : 0);
        words[s] = 0
#else
        if
        :: lingers -> readers[s] = readers[s] | ME; keep_as_reader(s)
        :: !lingers && STATE(fencing[_pid]) == SKIPS -> words[s] = SOLE(0)
        :: else -> words[s] = (words[s] & READING -> words[s] - WRITING : 0)
        fi
#endif
    :: else
    fi
}

#define leave(threads) threads[0] = threads[0] & ~ME; threads[1] = threads[1] & ~ME

#ifdef WAIT_FOR_WORD_ALONE
#define HAS_WORD (words[stripe] == word)
#else
#define HAS_WORD (words[stripe] == word && published[other] == attempt)
#endif

#define HAS_MARK (published[other] == attempt && mark[other] == attempt % EPOCHS)

#if defined(NO_GIVING_WAY)
#define IS_OLDER_AND_WAITING(t) false
#elif defined(NO_AGES)
#define IS_OLDER_AND_WAITING(t) waits_with_age[t]
#else
#define IS_OLDER_AND_WAITING(t) (waits_with_age[t] && waits_with_age[t] < age)
#endif

#ifdef WAIT_IN_CLOSED_PHASE
#define IS_CLOSED false
#else
#define IS_CLOSED (!is_open)
#endif

/* Variables are zeroed once they are dead, which merges states. */
active [THREADS] proctype thread() {
    byte name = 1, age, transactions, restarts, steps;
    byte stripe, word, before, number, other, attempt, before_peek;
    bool is_unfenced, writes, peeks, lingers, has_lost;

    atomic {
#ifdef HEIR
        _pid < 2 || has_left;
        age = _pid == 2;
#endif
        numbered[MY_NUMBER] = _pid;
        if
        :: MAY_SKIP -> fencing[_pid] = SKIPS
        :: true
        fi
    };

begin:
    atomic {
        name++;
        if
        :: EPOCH == 0 ->
            name++;
            mark[_pid] = 0;
            if
            :: MAY_SKIP && STATE(fencing[_pid]) != SKIPS ->
#ifdef NO_COUNT_OF_SKIPS
                fencing[_pid] = SKIPS
#else
                fencing[_pid] = IN_STATE(fencing[_pid], SKIPS) + 4
#endif
            :: true
            fi
        :: else
        fi;
        is_unfenced = STATE(fencing[_pid]) == SKIPS
    };
    atomic { is_open -> published[_pid] = name };

next_step:
    atomic {
        word = 0; before = 0; number = 0; other = 0; attempt = 0; writes = false; peeks = false;
        if
        :: steps == STEPS -> stripe = 0; goto end_attempt
        :: else
        fi;
        if
        :: stripe = 0
        :: stripe = 1
        fi;
        if
        :: MAY_READ(stripe) -> steps++; goto read
        :: MAY_WRITE(stripe) -> steps++; writes = true; goto await_word
#ifdef MAY_PEEK
        :: MAY_PEEK -> steps++; peeks = true; before_peek = MY_MARK; goto try_mark
#endif
#ifdef MAY_GO_IRREVOCABLE
        :: MAY_GO_IRREVOCABLE && steps -> goto go_irrevocable
#endif
        :: else -> goto next_step
        fi
    };

    /* Marking */

read:
    atomic {
        if
        :: is_unfenced -> buffered[_pid] = EPOCH
        :: else -> goto try_mark
        fi
    };
    if
    :: STATE(fencing[_pid]) == SKIPS ->
        if
        :: ADMITS(words[stripe], MY_NUMBER) -> goto access
        :: else
        fi
    :: else
    fi;
    atomic {
        if
        :: STATE(fencing[_pid]) != SKIPS ->
#ifndef NO_FENCE_AFTER_SKIPPING
            fence();
#endif
            is_unfenced = false
        :: else
        fi
    };
    goto mark_slowly;

try_mark:
    atomic { before = MY_MARK; buffered[_pid] = EPOCH };
    atomic {
        if
        :: before != EPOCH && STATE(fencing[_pid]) == ASKED -> goto refused
#ifndef NO_READER_FENCE
        :: before != EPOCH && STATE(fencing[_pid]) == FENCES -> fence()
#endif
        :: else
        fi
    };
    atomic {
        if
        :: (writes -> words[stripe] == SOLE(0) : ADMITS(words[stripe], MY_NUMBER)) ->
            before = 0;
            goto access
        :: else
        fi
    };
refused:
    atomic { buffered[_pid] = before; before = 0 };
mark_slowly:
    atomic { answer() };

await_word:
    atomic {
        word = words[stripe];
        if
        :: IS_WRITTEN(word) && !IS_OWN(word)
        :: else ->
            if
            :: (writes -> word == SOLE(0) : ADMITS(word, MY_NUMBER)) -> word = 0; goto try_mark
            :: writes && word != SOLE(0) -> goto take_word
#ifndef JOIN_AN_OWNER
            :: !writes && IS_OWNED(word) && !IS_OWN(word) -> goto take_word
#endif
            :: else -> goto join
            fi
        fi
    };
    other = numbered[word / 4];
    atomic {
        attempt = (other == NOBODY -> NO_NAME : published[other]);
        if
        :: attempt == NO_NAME -> other = 0; goto await_word
        :: else -> say_waiting()
        fi
    };
    atomic {
        if
        :: !HAS_WORD -> stop_waiting(); other = 0; attempt = 0; goto await_word
        :: HAS_WORD && (IS_OLDER_AND_WAITING(other) || IS_CLOSED) -> goto lose
        fi
    };

join:
    atomic { before = MY_MARK; buffered[_pid] = EPOCH };
    atomic {
        fence();
        if
        :: words[stripe] == word -> words[stripe] = WITH_ME(word); word = 0; before = 0; goto access
        :: else -> word = 0; goto refused
        fi
    };

    /* Seizing a word */

take_word:
    atomic {
        if
        :: IS_WRITTEN(word) -> goto access
        :: !IS_WRITTEN(word) && words[stripe] != word -> word = 0; goto await_word
        :: else ->
            fence();
            words[stripe] = SOLE(WRITING + (ADMITS(word, MY_NUMBER) -> READING : 0))
        fi
    };

next_reader:
    atomic {
        other = 0;
        attempt = 0;
        do
        :: number++;
            if
            :: number == END_OF_NUMBERS -> goto has_seized
#ifdef ONE_READER_A_GROUP
            :: number == GROUPS + 1 -> goto has_seized
#endif
            :: number < END_OF_NUMBERS && ADMITS(word, number) && number != MY_NUMBER &&
               numbered[number] != NOBODY && published[numbered[number]] != NO_NAME ->
                other = numbered[number];
                attempt = published[other];
                break
            :: else
            fi
        od
    };

make_fence:
    atomic {
        before = fencing[other];
        if
        :: published[other] != attempt || STATE(before) == FENCES -> before = 0; goto look_at_mark
        :: else
        fi
    };
    if
    :: STATE(before) == ASKED ->
#ifndef NO_REMOTE_FENCE
        atomic { drain(other) }
#else
        skip
#endif
    :: else
    fi;
    atomic {
        if
        :: fencing[other] == before -> fencing[other]++ /* to ASKED, or on to FENCES */
        :: else
        fi;
        before = 0;
        goto make_fence
    };

look_at_mark:
    atomic {
        if
        :: HAS_MARK -> say_waiting()
        :: else -> goto next_reader
        fi
    };
    atomic {
        if
        :: !HAS_MARK -> stop_waiting(); goto next_reader
        :: HAS_MARK && (waits_with_age[other] || IS_CLOSED) -> stop_waiting()
        fi
    };
    /* Stepping back */
    atomic { words[stripe] = word; word = 0; number = 0 };
    atomic { say_waiting() };
    atomic {
        if
        :: !HAS_MARK -> stop_waiting(); other = 0; attempt = 0; goto await_word
        :: HAS_MARK && (IS_OLDER_AND_WAITING(other) || IS_CLOSED) -> goto lose
        fi
    };

has_seized:
    atomic {
        number = 0;
        word = 0;
        if
        :: !writes -> keep_as_reader(stripe)
        :: else
        fi
    };

access:
    atomic {
        assert(!(writers[stripe] & ~ME));
        if
        :: writes -> assert(!(readers[stripe] & ~ME)); writers[stripe] = writers[stripe] | ME
        :: peeks -> buffered[_pid] = before_peek; before_peek = 0
        :: else -> readers[stripe] = readers[stripe] | ME
        fi;
        goto next_step
    };

    /* The end */

#ifdef MAY_GO_IRREVOCABLE
go_irrevocable:
    is_open = false;
    atomic {
        published[1 - _pid] == NO_NAME;
        assert(!((readers[0] | readers[1] | writers[0] | writers[1]) & ~ME));
        stripe = 0;
        goto end_attempt
    };
#endif

lose:
    atomic {
        stop_waiting();
        has_lost = true;
        word = 0; stripe = 0; writes = false; peeks = false; before_peek = 0
    };
end_attempt:
    atomic {
#ifdef MAY_LINGER
        if
        :: MAY_LINGER -> lingers = true
        :: true
        fi;
#endif
        if
        :: !lingers -> leave(readers)
        :: else
        fi;
        unlock(0)
    };
    atomic { unlock(1) };
    atomic {
        fence();
        leave(readers);
        leave(writers);
        published[_pid] = NO_NAME;
#ifdef MAY_GO_IRREVOCABLE
        is_open = is_open || MAY_GO_IRREVOCABLE;
#endif
        steps = 0;
        lingers = false;
        is_unfenced = false
    };
    atomic {
        if
        :: has_lost ->
#ifdef MOST_RESTARTS
            restarts++;
            assert(restarts <= MOST_RESTARTS);
#endif
            published[other] != attempt;
            has_lost = false; other = 0; attempt = 0;
            goto begin
        :: else ->
            age = 0;
            restarts = 0;
            transactions++;
            if
            :: transactions < TRANSACTIONS -> goto begin
            :: else -> name = 0
            fi
        fi
    };
#ifdef HEIR
    atomic { numbered[MY_NUMBER] = NOBODY; has_left = has_left || _pid == 1 }
#endif
}

active proctype store_buffers() {
end:
    do
    :: d_step { buffered[0] != EMPTY -> drain(0) }
    :: d_step { buffered[1] != EMPTY -> drain(1) }
    :: d_step { buffered[THREADS - 1] != EMPTY -> drain(THREADS - 1) }
    od
}
