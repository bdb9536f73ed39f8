/* Gives the same standard input to one run of a program after another. */
#ifndef TOOLS_INPUT_H
#define TOOLS_INPUT_H

#include <stdbool.h>

void prepare_input(void);

/* Before a run, in its process, and after it. The last returns whether the run read input that had
 * not arrived when it began. */
void offer_input(void);
void adopt_input(void);
bool withdraw_input(void);

#endif
