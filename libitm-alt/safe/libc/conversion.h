/* Parses printf's conversions, and fetches their arguments. Everything here is private memory. */
#ifndef ITM_SAFE_LIBC_CONVERSION_H
#define ITM_SAFE_LIBC_CONVERSION_H

#include <stdarg.h>
#include <stdbool.h>
#include <stddef.h>

enum itm_argument_type {
    ITM_NO_ARGUMENT,
    ITM_INT_ARGUMENT,
    ITM_WORD_ARGUMENT, /* a pointer, or an integer as wide */
    ITM_DOUBLE_ARGUMENT,
    ITM_LONG_DOUBLE_ARGUMENT
};

struct itm_argument {
    enum itm_argument_type type;
    union {
        int integer;
        void *word;
        double real;
        long double long_real;
    };
};

/* A width or a precision. */
struct itm_amount {
    int value;       /* -1 if there is none */
    size_t argument; /* if not 0, this one gives the value */
};

/* Arguments are counted from 1. */
struct itm_conversion {
    char flags[8], length[3], letter;
    struct itm_amount width, precision;
    enum itm_argument_type type;
    size_t argument;
    size_t integer_size;
};

/* Start with all zeros but `at`. */
struct itm_format_parser {
    const char *at;
    size_t last_argument; /* the highest so far */
    bool has_numbered, has_unnumbered;
};

/* Steps over the conversion whose '%' is at `parser->at`. False unless it is a standard one or a
 * GNU extension, and well formed. */
bool itm_parse_conversion(struct itm_format_parser *parser, struct itm_conversion *conversion);

/* Fills in the format's arguments, from 1 to at most `most`, and leaves `list` as it is. False if a
 * conversion does not parse, or if an argument is skipped or has two types. */
bool itm_fetch_arguments(const char *format, va_list list, struct itm_argument *arguments,
                         size_t most);

#endif
