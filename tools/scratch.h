/* A place for temporary files. */
#ifndef TOOLS_SCRATCH_H
#define TOOLS_SCRATCH_H

/* A new directory, whose name is absolute and has no percent sign. */
char *make_scratch_directory(void);

/* With the files in it. */
void remove_scratch_directory(const char *directory);

#endif
