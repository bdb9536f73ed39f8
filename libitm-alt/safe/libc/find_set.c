/* Finds any of a set of bytes: strspn and its kin, and the tokenizers. */
#include "safe/libc/reader.h"

#include <limits.h>

struct set {
    bool has[UCHAR_MAX + 1];
};

static void read_set(struct set *set, const char *members)
{
    struct itm_reader reader;
    *set = (struct set){{false}};
    for (itm_start_reading(&reader, members); itm_current_byte(&reader); reader.at++)
        set->has[itm_current_byte(&reader)] = true;
}

/* Steps over members, or over all else. Returns whether it stopped before the end of the text. */
static bool skip(struct itm_reader *reader, const struct set *set, bool members)
{
    unsigned char byte;
    while ((byte = itm_current_byte(reader)) && set->has[byte] == members)
        reader->at++;
    return byte;
}

static bool span(struct itm_reader *reader, const char *text, const char *bytes, bool members)
{
    struct set set;
    read_set(&set, bytes);
    itm_start_reading(reader, text);
    return skip(reader, &set, members);
}

size_t itm_libc_strspn(const char *text, const char *accepted)
{
    struct itm_reader reader;
    span(&reader, text, accepted, true);
    return (size_t)(itm_position(&reader) - text);
}

size_t itm_libc_strcspn(const char *text, const char *rejected)
{
    struct itm_reader reader;
    span(&reader, text, rejected, false);
    return (size_t)(itm_position(&reader) - text);
}

char *itm_libc_strpbrk(const char *text, const char *wanted)
{
    struct itm_reader reader;
    return span(&reader, text, wanted, false) ? itm_position(&reader) : NULL;
}

char *itm_libc_strsep(char **rest, const char *delimiters)
{
    char *token = itm_load_pointer(rest);
    if (!token)
        return NULL;
    char *end = itm_libc_strpbrk(token, delimiters);
    if (end)
        itm_end_text(end);
    itm_store_pointer(rest, end ? end + 1 : NULL);
    return token;
}

char *itm_libc_strtok_r(char *text, const char *delimiters, char **rest)
{
    struct set set;
    struct itm_reader reader;
    read_set(&set, delimiters);
    itm_start_reading(&reader, text ? text : itm_load_pointer(rest));
    char *token = skip(&reader, &set, true) ? itm_position(&reader) : NULL;
    if (skip(&reader, &set, false)) {
        itm_end_text(itm_position(&reader));
        reader.at++;
    }
    itm_store_pointer(rest, itm_position(&reader));
    return token;
}
