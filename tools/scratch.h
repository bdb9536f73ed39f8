/* A place for temporary files. */
#ifndef TOOLS_SCRATCH_H
#define TOOLS_SCRATCH_H

/* A new directory, whose name is absolute and has no percent sign. The caller removes it. */
char *make_scratch_directory(void);

#endif
