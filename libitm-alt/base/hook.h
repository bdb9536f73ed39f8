/* Calls a function of the program's as if it were noexcept. The compiler assumes that neither a
 * commit nor a rollback throws, so an exception could not be caught reliably, and would skip later
 * hooks. */
#ifndef ITM_BASE_HOOK_H
#define ITM_BASE_HOOK_H

void itm_call_hook(void (*hook)(void *), void *argument);

#endif
