/* The replay's whole transactional memory: one thread, and a list of things to undo. */
#ifndef TORTURE_JOURNAL_H
#define TORTURE_JOURNAL_H

#include "actor.h"

#include <setjmp.h>

struct journal {
    struct journal_entry *newest;
    /* Locals live here, so that undoing a write to a dead frame does no harm. */
    struct frame frames[DEEPEST_CALL + 1];
};

struct savepoint {
    jmp_buf resume;
    const struct journal_entry *mark;
};

enum occasion {
    ON_COMMIT,
    ON_ROLLBACK
};

void journal_save(struct journal *journal, void *address, size_t size);
void journal_add_action(struct journal *journal, enum occasion occasion, void (*action)(void *),
                        void *argument);
_Noreturn void journal_roll_back(struct journal *journal, struct savepoint *savepoint);
void journal_commit(struct journal *journal);

#endif
