#include "json.h"

#include "text.h"

#include <stdlib.h>
#include <string.h>

/* A key cannot be mistaken for part of a string, where its quotes would be escaped. */
static const char *value_of(const char *text, const char *key)
{
    char *marker = text_of("\"%s\": ", key);
    const char *value = text_after(text, marker);
    free(marker);
    return value ? value : "";
}

static unsigned hex_value(const char *digits, int count)
{
    char *copy = text_of("%.*s", count, digits);
    unsigned value = (unsigned)strtoul(copy, NULL, 16);
    free(copy);
    return value;
}

char *json_string(const char *text, const char *key)
{
    const char *next = value_of(text, key);
    if (*next++ != '"')
        return NULL;
    char *string = text_of("%s", next), *end = string;
    for (; *next && *next != '"'; next++) {
        if (starts_with(next, "\\u") && strnlen(next, 6) == 6) {
            /* The library writes only control characters and U+FFFD this way. */
            unsigned code = hex_value(next + 2, 4);
            *end++ = (char)(code < 0x80 ? code : '?');
            next += 5;
        } else {
            next += next[0] == '\\' && next[1];
            *end++ = *next;
        }
    }
    *end = '\0';
    return string;
}

char *json_path(const char *text, const char *key)
{
    char *path = json_string(text, text_of("%s_hex", key));
    if (!path)
        return json_string(text, key);
    size_t length = strlen(path) / 2;
    for (size_t i = 0; i < length; i++)
        path[i] = (char)hex_value(path + 2 * i, 2);
    path[length] = '\0';
    return path;
}

uint64_t json_number(const char *text, const char *key)
{
    return strtoull(value_of(text, key), NULL, 10);
}

char *json_object(const char *text, const char *key)
{
    const char *value = value_of(text, key);
    return text_of("%.*s", *value == '{' ? (int)strcspn(value, "}") : 0, value);
}

bool json_next_number(char **object, const char **key, uint64_t *number)
{
    strsep(object, "\"");
    *key = strsep(object, "\"");
    if (!*object)
        return false;
    *number = strtoull(*object + strspn(*object, ": "), NULL, 10);
    return true;
}
