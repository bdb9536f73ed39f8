/* The syntax of a conversion: %[n$][flags][width][.precision][length]letter. */
#include "safe/libc/conversion.h"

#include <limits.h>
#include <string.h>

static bool is_one_of(char byte, const char *bytes)
{
    return byte && strchr(bytes, byte);
}

/* Sticks just above INT_MAX. */
static size_t read_number(const char **at)
{
    size_t number = 0;
    for (; **at >= '0' && **at <= '9'; ++*at)
        number = number > INT_MAX ? number : number * 10 + (size_t)(**at - '0');
    return number;
}

/* The n of "n$", or 0 if that is not what comes next. */
static size_t read_argument_number(struct itm_format_parser *parser)
{
    const char *at = parser->at;
    size_t number = read_number(&at);
    if (!number || *at != '$')
        return 0;
    parser->at = at + 1;
    return number;
}

static size_t use_argument(struct itm_format_parser *parser, size_t number)
{
    parser->has_numbered |= number != 0;
    parser->has_unnumbered |= number == 0;
    if (!number)
        number = parser->last_argument + 1;
    if (number > parser->last_argument)
        parser->last_argument = number;
    return number;
}

static bool read_amount(struct itm_format_parser *parser, struct itm_amount *amount)
{
    if (*parser->at == '*') {
        parser->at++;
        amount->argument = use_argument(parser, read_argument_number(parser));
        return true;
    }
    size_t number = read_number(&parser->at);
    amount->value = (int)number;
    return number <= INT_MAX;
}

static void read_flags(struct itm_format_parser *parser, char *flags)
{
    for (; is_one_of(*parser->at, "-+ #0'I"); parser->at++)
        if (!strchr(flags, *parser->at))
            flags[strlen(flags)] = *parser->at;
}

static void read_length(struct itm_format_parser *parser, struct itm_conversion *conversion)
{
    char *length = conversion->length;
    if (is_one_of(*parser->at, "hlLqjzZt"))
        length[0] = *parser->at++;
    if (is_one_of(length[0], "hl") && *parser->at == length[0])
        length[1] = *parser->at++;
    conversion->integer_size = !length[0]         ? sizeof(int)
                               : length[0] != 'h' ? sizeof(long)
                               : length[1]        ? sizeof(char)
                                                  : sizeof(short);
}

/* False for a letter, or a length before it, that has no standard meaning. */
static bool choose_type(struct itm_conversion *conversion)
{
    char letter = conversion->letter, length = conversion->length[0];
    bool is_plain_or_l = !length || (length == 'l' && !conversion->length[1]);
    if (is_one_of(letter, "diouxXn")) {
        bool is_word = letter == 'n' || conversion->integer_size > sizeof(int);
        conversion->type = is_word ? ITM_WORD_ARGUMENT : ITM_INT_ARGUMENT;
        return true;
    }
    if (is_one_of(letter, "aAeEfFgG")) {
        conversion->type = length == 'L' ? ITM_LONG_DOUBLE_ARGUMENT : ITM_DOUBLE_ARGUMENT;
        return is_plain_or_l || length == 'L';
    }
    conversion->type = is_one_of(letter, "cC")    ? ITM_INT_ARGUMENT
                       : is_one_of(letter, "sSp") ? ITM_WORD_ARGUMENT
                                                  : ITM_NO_ARGUMENT;
    return is_one_of(letter, "cs") ? is_plain_or_l : is_one_of(letter, "CSpm%") && !length;
}

bool itm_parse_conversion(struct itm_format_parser *parser, struct itm_conversion *conversion)
{
    *conversion = (struct itm_conversion){.precision.value = -1};
    parser->at++;
    size_t number = read_argument_number(parser);
    read_flags(parser, conversion->flags);
    if (!read_amount(parser, &conversion->width))
        return false;
    if (*parser->at == '.') {
        parser->at++;
        if (!read_amount(parser, &conversion->precision))
            return false;
    }
    read_length(parser, conversion);
    conversion->letter = *parser->at++;
    if (!choose_type(conversion))
        return false;
    if (conversion->type != ITM_NO_ARGUMENT)
        conversion->argument = use_argument(parser, number);
    else if (number)
        return false;
    return !(parser->has_numbered && parser->has_unnumbered);
}

static bool note_type(struct itm_argument *arguments, size_t number, enum itm_argument_type type)
{
    if (!number)
        return true;
    bool agrees = arguments[number].type == ITM_NO_ARGUMENT || arguments[number].type == type;
    arguments[number].type = type;
    return agrees;
}

static bool fetch(struct itm_argument *argument, va_list *list)
{
    if (argument->type == ITM_INT_ARGUMENT)
        argument->integer = va_arg(*list, int);
    else if (argument->type == ITM_WORD_ARGUMENT)
        argument->word = va_arg(*list, void *);
    else if (argument->type == ITM_DOUBLE_ARGUMENT)
        argument->real = va_arg(*list, double);
    else if (argument->type == ITM_LONG_DOUBLE_ARGUMENT)
        argument->long_real = va_arg(*list, long double);
    return argument->type != ITM_NO_ARGUMENT;
}

bool itm_fetch_arguments(const char *format, va_list list, struct itm_argument *arguments,
                         size_t most)
{
    memset(arguments, 0, (most + 1) * sizeof *arguments);
    struct itm_conversion conversion;
    struct itm_format_parser parser = {.at = format};
    while ((parser.at = strchr(parser.at, '%')))
        if (!itm_parse_conversion(&parser, &conversion) || parser.last_argument > most ||
            !note_type(arguments, conversion.width.argument, ITM_INT_ARGUMENT) ||
            !note_type(arguments, conversion.precision.argument, ITM_INT_ARGUMENT) ||
            !note_type(arguments, conversion.argument, conversion.type))
            return false;

    va_list copy;
    va_copy(copy, list);
    size_t next = 1;
    while (next <= parser.last_argument && fetch(&arguments[next], &copy))
        next++;
    va_end(copy);
    return next > parser.last_argument;
}
