/* Hashes the map's byte strings. */
#ifndef ITM_SAFE_DIGEST_H
#define ITM_SAFE_DIGEST_H

#include <libitm.h>

/* Keyed with a secret of the process, so that nobody can choose keys that collide. */
ITM_SAFE uint64_t itm_digest(const void *bytes, size_t size);

#endif
