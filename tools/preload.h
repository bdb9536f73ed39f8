/* The environment that makes a program, and the programs it starts, load libitm-alt. */
#ifndef TOOLS_PRELOAD_H
#define TOOLS_PRELOAD_H

void preload_library(void);

#endif
