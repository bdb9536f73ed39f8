/* Just enough JSON for the library's profile: the first member with a given key, at any depth. */
#ifndef TOOLS_JSON_H
#define TOOLS_JSON_H

#include <stdbool.h>
#include <stdint.h>

/* NULL if the member is missing or no string. */
char *json_string(const char *text, const char *key);
/* A file name, whose exact bytes are under KEY_hex if they are not UTF-8. */
char *json_path(const char *text, const char *key);
/* 0 if the member is missing. */
uint64_t json_number(const char *text, const char *key);
/* The text of an object that holds no other; empty if the member is missing or null. */
char *json_object(const char *text, const char *key);

/* Steps through an object of numbers, and cuts it up on the way. */
bool json_next_number(char **object, const char **key, uint64_t *number);

#endif
