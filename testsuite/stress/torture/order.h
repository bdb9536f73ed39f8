/* Learning a transaction's place in the commit order.
 *
 * A ticket, which each writer takes from a shared counter, needs only the ABI. But it makes all
 * writers conflict, which can hide missing validation. So where the internals are at hand, the
 * place comes from the library's clock, and adds no access to the transaction. A wrong clock cannot
 * make a wrong run pass: the replay must still explain every read. */
#ifndef TORTURE_ORDER_H
#define TORTURE_ORDER_H

#include "actor.h"

/* Each is the last thing that the outermost transaction does. */
void order_before_commit(const struct scope *scope);
void order_before_cancel(const struct scope *scope);

void order_after_commit(struct actor *actor);

int order_compare(const struct place *a, const struct place *b);

#endif
