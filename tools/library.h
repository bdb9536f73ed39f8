/* Where the copy of libitm-alt that belongs to this command is. */
#ifndef TOOLS_LIBRARY_H
#define TOOLS_LIBRARY_H

#define LIBRARY_SONAME "libitm-alt.so.1"

/* The absolute name of PREFIX/lib, or of its likeness in the build tree. Exits if there is none. */
const char *library_directory(void);

/* The same for a file of PREFIX/share/libitm-alt. */
char *data_file(const char *name);

#endif
