/* Builds one of this directory's C programs as C++. */
#define QUOTED(name) #name
#define FILE_NAMED(name) QUOTED(name)

#include FILE_NAMED(PROGRAM)
