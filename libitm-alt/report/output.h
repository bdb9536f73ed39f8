/* Buffered text for a file descriptor, without stdio's locks or malloc. */
#ifndef ITM_REPORT_OUTPUT_H
#define ITM_REPORT_OUTPUT_H

#include <stddef.h>

struct itm_output {
    int descriptor;
    int error; /* the errno of the first write that failed */
    size_t column;
    size_t used;
    char buffer[4096];
};

void itm_put(struct itm_output *out, char byte);

/* For short pieces: it keeps at most 255 bytes. */
__attribute__((format(printf, 2, 3))) void itm_print(struct itm_output *out, const char *format,
                                                     ...);

void itm_flush(struct itm_output *out);

/* The length of the well-formed UTF-8 character at the start of the text, or 0. */
size_t itm_utf8_length(const char *text);

#endif
