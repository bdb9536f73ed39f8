/* One outermost transaction, from its seed to its digest. */
#ifndef TORTURE_TRANSACTION_H
#define TORTURE_TRANSACTION_H

#include "actor.h"

/* Runs on the journal if the actor has one. Otherwise it also sets the actor's place. */
uint64_t run_transaction(struct actor *actor, uint64_t seed, bool is_last);

#endif
