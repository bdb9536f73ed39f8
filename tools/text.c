#include "text.h"

#include <err.h>
#include <stdarg.h>
#include <stdlib.h>
#include <string.h>

void *resized(void *array, size_t count, size_t item_size)
{
    array = reallocarray(array, count, item_size);
    if (!array)
        errx(EXIT_OWN_ERROR, "out of memory");
    return array;
}

char *text_of(const char *format, ...)
{
    char *text = NULL;
    va_list values;
    va_start(values, format);
    if (vasprintf(&text, format, values) < 0)
        errx(EXIT_OWN_ERROR, "out of memory");
    va_end(values);
    return text;
}

char *read_and_close(FILE *stream)
{
    if (!stream)
        err(EXIT_OWN_ERROR, "cannot open a stream");
    char *text = NULL;
    size_t length = 0, received;
    do {
        text = resized(text, length + BUFSIZ + 1, 1);
        received = fread(text + length, 1, BUFSIZ, stream);
        length += received;
    } while (received == BUFSIZ);
    text[length] = '\0';
    fclose(stream);
    return text;
}

bool write_and_close(FILE *stream, const char *text)
{
    if (!stream)
        return false;
    bool is_written = fputs(text, stream) >= 0;
    return fclose(stream) == 0 && is_written;
}

bool starts_with(const char *text, const char *start)
{
    return strncmp(text, start, strlen(start)) == 0;
}

char *text_after(const char *text, const char *marker)
{
    char *found = strstr(text, marker);
    return found ? found + strlen(marker) : NULL;
}
