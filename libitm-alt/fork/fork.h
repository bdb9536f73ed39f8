/* fork, among the handlers of other libraries.
 *
 * Another handler may wait for a thread that needs a transaction, and a transaction may wait for a
 * lock that another handler has taken. So ours holds no lock, and each side waits for the other
 * only while that is getting somewhere: the fork for the running transactions, and new transactions
 * for the fork. Those that start all the same stay revocable. None of this is needed for safety:
 * the child itself finds out what was under way, and undoes it or says that it cannot
 * (fork/repair.h). */
#ifndef ITM_FORK_FORK_H
#define ITM_FORK_FORK_H

/* Registers the handlers. It may allocate, so it is for a constructor. */
void itm_fork_init(void);

#endif
