/* Formats a message and writes it in one system call. */
#include "base/diagnostic.h"

#include <errno.h>
#include <stdio.h>
#include <string.h>
#include <sys/syscall.h>
#include <unistd.h>

void itm_say_list(const char *format, va_list arguments)
{
    int saved_errno = errno;
    char line[512] = "libitm-alt: ";
    size_t length = strlen(line);
    vsnprintf(line + length, sizeof line - length, format, arguments);

    /* A quoted setting must not break the line. */
    for (; line[length]; length++)
        if ((unsigned char)line[length] < ' ')
            line[length] = '?';
    line[length++] = '\n';

    /* No stdio lock, which another thread may hold, and no cancellation point. */
    syscall(SYS_write, STDERR_FILENO, line, length);
    errno = saved_errno;
}

void itm_say(const char *format, ...)
{
    va_list arguments;
    va_start(arguments, format);
    itm_say_list(format, arguments);
    va_end(arguments);
}
