/* What hooks.S and the C code of the machine know of each other. */
#ifndef SIM_HOOKS_H
#define SIM_HOOKS_H

#define FIRST_LEVEL_SETS 256
/* A tag is a line's address with one of these in its low bits. */
#define TAG_READABLE 62
#define TAG_WRITABLE 63
#define PREDICTOR_BITS 16
#define LOAD_LATENCY_INSTRUCTIONS 14
/* An address this far beyond a pointer is taken to have come from it. */
#define OBJECT_SIZE 256

#ifndef __ASSEMBLER__
#include <stdbool.h>
#include <stdint.h>

/* The instructions that the current core may run before it must let others catch up. */
extern int64_t sim_budget;
/* The most recently used tag in each set of its first-level cache. A hit there stays in assembly.
 */
extern uintptr_t *sim_tags;
/* Not the main core, and none during the set-up. */
extern bool sim_has_caches;

/* `code` is the address of the guest's instruction. */
void sim_read(uintptr_t address, uintptr_t code);
void sim_write(uintptr_t address, uintptr_t code);
void sim_update(uintptr_t address, uintptr_t code);
void sim_prefetch(uintptr_t address);
void sim_fence(void);
void sim_pause(void);
void sim_mispredict(void);

/* Saves six registers on this stack, and restores them from the other. */
void sim_switch_stack(void **save, void *resume);
#endif

#endif
