/* All that the test takes from behind the ABI. Only the test build of the library, which is linked
 * into the program, offers it; without it, the settings that lead here are refused. */
#ifndef TORTURE_INTERNALS_H
#define TORTURE_INTERNALS_H

#include "actor.h"

#ifdef ITM_TEST_RACE_WINDOWS
#define HAS_INTERNALS 1
#define WITH_INTERNALS
#else
#define HAS_INTERNALS 0
#define WITH_INTERNALS __attribute__((weak))
#endif

WITH_INTERNALS void internals_place_before_end(struct actor *actor);
WITH_INTERNALS void internals_place_after_commit(struct actor *actor);

/* Inside a transaction. These threads are too slow and meet too often to earn much by themselves.
 * So this keeps leases easy to earn, and lets the lanes that the profile names take turns at the
 * gate and skip 2pl's fences. It counts the attempts that have each. */
WITH_INTERNALS void internals_tend_thread(struct actor *actor);

/* Outside a transaction. Any number names a method that works here. */
WITH_INTERNALS void internals_switch_method(size_t number);

#endif
