/* Beginning, committing and cancelling transactions, as compiled code would. */
#ifndef TORTURE_LEVELS_H
#define TORTURE_LEVELS_H

#include "actor.h"

enum level_kind {
    ATOMIC,      /* never cancels */
    CANCELLABLE, /* atomic, and may cancel */
    RELAXED,     /* may go irrevocable halfway */
    IRREVOCABLE  /* from the start */
};

/* Runs the body as a transaction, nested if the parent is one. False if it was cancelled. */
bool run_level(const struct scope *parent, enum level_kind kind, step *body);

_Noreturn void cancel_level(const struct scope *scope, bool outer);

#endif
