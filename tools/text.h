/* Strings and lists on the heap. The command is short-lived, so most are never freed. */
#ifndef TOOLS_TEXT_H
#define TOOLS_TEXT_H

#include <stdbool.h>
#include <stddef.h>
#include <stdio.h>

/* As in env(1), so that they can be told from the program's own. */
enum {
    EXIT_OWN_ERROR = 125,
    EXIT_NOT_EXECUTABLE = 126,
    EXIT_NOT_FOUND = 127
};

/* Like reallocarray, but exits when memory runs out. So do the next two. */
void *resized(void *array, size_t count, size_t item_size);
__attribute__((format(printf, 1, 2))) char *text_of(const char *format, ...);
/* Reads to the end of the stream, and closes it. */
char *read_and_close(FILE *stream);
/* False, with errno set, if the stream is NULL or anything fails. */
bool write_and_close(FILE *stream, const char *text);

bool starts_with(const char *text, const char *start);
/* What follows the first occurrence of the marker, or NULL. */
char *text_after(const char *text, const char *marker);

#endif
