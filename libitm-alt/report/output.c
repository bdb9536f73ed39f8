/* Writes buffered text to a descriptor. */
#include "report/output.h"

#include <errno.h>
#include <poll.h>
#include <stdarg.h>
#include <stdio.h>
#include <unistd.h>

void itm_flush(struct itm_output *out)
{
    for (size_t done = 0; done < out->used && !out->error;) {
        ssize_t written = write(out->descriptor, out->buffer + done, out->used - done);
        if (written > 0)
            done += (size_t)written;
        else if (written < 0 && errno == EAGAIN)
            poll(&(struct pollfd){.fd = out->descriptor, .events = POLLOUT}, 1, -1);
        else if (!written || errno != EINTR)
            out->error = written ? errno : EIO;
    }
    out->used = 0;
}

void itm_put(struct itm_output *out, char byte)
{
    if (out->used == sizeof out->buffer)
        itm_flush(out);
    out->buffer[out->used++] = byte;
    out->column = byte == '\n' ? 0 : out->column + 1;
}

void itm_print(struct itm_output *out, const char *format, ...)
{
    char piece[256];
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(piece, sizeof piece, format, arguments);
    va_end(arguments);
    for (const char *byte = piece; *byte; byte++)
        itm_put(out, *byte);
}

size_t itm_utf8_length(const char *text)
{
    static const unsigned smallest[] = {[2] = 0x80, [3] = 0x800, [4] = 0x10000};
    const unsigned char *bytes = (const unsigned char *)text;
    if (bytes[0] < 0x80)
        return 1;
    if (bytes[0] < 0xc0 || bytes[0] >= 0xf8)
        return 0;
    size_t length = bytes[0] < 0xe0 ? 2 : bytes[0] < 0xf0 ? 3 : 4;
    unsigned code = bytes[0] & (0x7fU >> length);
    for (size_t i = 1; i < length; i++) {
        if ((bytes[i] & 0xc0) != 0x80)
            return 0;
        code = code << 6 | (bytes[i] & 0x3fU);
    }
    if (code < smallest[length] || code > 0x10ffff || (code >= 0xd800 && code <= 0xdfff))
        return 0;
    return length;
}
