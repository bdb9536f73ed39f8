/* <string.h> and <ctype.h> against glibc. The header comes before the system's. */
#include <itm-alt/libc.h>

#include "differential.h"

static void random_text(char *text, size_t length, const char *alphabet)
{
    for (size_t i = 0; i < length; i++)
        text[i] = alphabet[below(strlen(alphabet))];
    text[length] = '\0';
}

/* `b` is unrelated to `a`, a part of it, or nearly equal. */
static void two_texts(char *a, char *b)
{
    const char *alphabet =
        ONE_OF("ab", "aAiIzZ[{\xc4\xe4", "aaaaaaaaaaaaaaaaaaaaaab", "01.9a", "x, \t\x80\xff");
    size_t length = below(4) ? below(140) : below(700), start = below(length + 1);
    random_text(a, length, alphabet);
    size_t kind = below(4);
    if (kind == 0)
        random_text(b, below(4), alphabet);
    else if (kind == 1)
        strncat(b, a + start, below(length + 1));
    else
        strcpy(b, a);
    if (*b && below(2))
        b[below(strlen(b))] = alphabet[below(strlen(alphabet))];
}

static size_t least(size_t left, size_t right)
{
    return left < right ? left : right;
}

/* Sizes that end at the terminator, so at the guard page, or before it. */
#define IN_A least(n, in->a_length + 1)
#define IN_BOTH least(IN_A, in->b_length + 1)

/* Takes away the terminator: the bound alone must stop the call. */
#define UNTERMINATED(...) (a[in->a_length] = 'a', n = in->a_length + 1, __VA_ARGS__)

// clang-format off
#define SEARCHES(X) \
    X(strlen, strlen(a)) \
    X(strnlen, strnlen(a, n)) \
    X(strnlen_array, UNTERMINATED(strnlen(a, n))) \
    X(memchr, offset(memchr(a, byte, IN_A), a)) \
    X(memchr_unbounded, offset(memchr(a, '\0', PTRDIFF_MAX - n), a)) \
    X(memrchr, offset(memrchr(a, byte, IN_A), a)) \
    X(rawmemchr, offset(rawmemchr(a, a[IN_A / 2]), a)) \
    X(strchr, offset(strchr(a, byte), a)) \
    X(strchr_end, offset(strchr(a, '\0'), a)) \
    X(index, offset(index(a, byte), a)) \
    X(strchrnul, offset(strchrnul(a, byte), a)) \
    X(strrchr, offset(strrchr(a, byte), a)) \
    X(rindex, offset(rindex(a, byte), a)) \
    X(strspn, strspn(a, b)) \
    X(strcspn, strcspn(a, b)) \
    X(strcspn_nothing, strcspn(a, "")) \
    X(strpbrk, offset(strpbrk(a, b), a)) \
    X(strpbrk_one, offset(strpbrk(a, "b"), a)) \
    X(strstr, offset(strstr(a, b), a)) \
    X(strstr_longer, offset(strstr(b, a), b)) \
    X(strstr_one, offset(strstr(a, "b"), a)) \
    X(strcasestr, offset(strcasestr(a, b), a)) \
    X(memmem, offset(memmem(a, IN_A, b, in->b_length + n % 2), a))

#define COMPARISONS(X) \
    X(memcmp, sign(memcmp(a, b, IN_BOTH))) \
    X(memcmp_equal, memcmp(a, b, IN_BOTH) == 0) \
    X(bcmp, bcmp(a, b, IN_BOTH) == 0) \
    X(strcmp, sign(strcmp(a, b))) \
    X(strcmp_literal, strcmp(a, "ab") == 0) \
    X(strncmp, sign(strncmp(a, b, n))) \
    X(strncmp_array, UNTERMINATED(sign(strncmp(a, a + n / 2, n - n / 2)))) \
    X(strcasecmp, sign(strcasecmp(a, b))) \
    X(strncasecmp, sign(strncasecmp(a, b, n))) \
    X(strcasecmp_l, sign(strcasecmp_l(a, b, locale))) \
    X(strncasecmp_l, sign(strncasecmp_l(a, b, n, locale))) \
    X(strcoll, sign(strcoll(a, b))) \
    X(strcoll_l, sign(strcoll_l(a, b, locale))) \
    X(strxfrm, strxfrm(out, a, n)) \
    X(strxfrm_l, strxfrm_l(out, a, n, locale)) \
    X(strverscmp, sign(strverscmp(a, b)))

#define COPIES(X) \
    X(memcpy, offset(memcpy(out, a, IN_A), out)) \
    X(memmove, offset(memmove(a + IN_A / 3, a, IN_A / 2), a)) \
    X(memset, offset(memset(out, byte, n), out)) \
    X(mempcpy, offset(mempcpy(out, a, IN_A), out)) \
    X(memccpy, offset(memccpy(out, a, byte, IN_A), out)) \
    X(bcopy, (bcopy(a + IN_A / 3, a, IN_A / 2), 0)) \
    X(bzero, (bzero(out, n), 0)) \
    X(explicit_bzero, (explicit_bzero(out, n), 0)) \
    X(strcpy, offset(strcpy(out, a), out)) \
    X(strcpy_length, strlen(strcpy(out, a))) \
    X(stpcpy, offset(stpcpy(out, a), out)) \
    X(stpcpy_unused, (stpcpy(out, a), 0)) \
    X(strncpy, offset(strncpy(out, a, n), out)) \
    X(strncpy_array, UNTERMINATED(offset(strncpy(out, a, n), out))) \
    X(stpncpy, offset(stpncpy(out, a, n), out)) \
    X(strcat, offset(strcat(out, a), out)) \
    X(strcat_literal, offset(strcat(out, "literal"), out)) \
    X(strncat, offset(strncat(out, a, n), out)) \
    X(strncat_array, UNTERMINATED(offset(strncat(out, a, n), out))) \
    X(strdup, move_to(out, strdup(a))) \
    X(strndup, move_to(out, strndup(a, n))) \
    X(strndup_array, UNTERMINATED(move_to(out, strndup(a, n)))) \
    X(through_local, through_local(out, a, b)) \
    X(strsep, split_with_strsep(a, b)) \
    X(strtok_r, split_with_strtok_r(a, b))

#define CLASSES(X) \
    X(classes, EACH_CLASS(CLASSIFY, )) \
    X(classes_as_calls, EACH_CLASS(CLASSIFY_BY_CALL, )) \
    X(classes_l, EACH_CLASS(CLASSIFY_IN_LOCALE, _l)) \
    X(tolower, tolower(*a) + 256 * tolower(byte % 256) + 65536 * (tolower)(byte % 256)) \
    X(toupper, toupper(*a) + 256 * toupper(byte % 256) + 65536 * (toupper)(byte % 256)) \
    X(case_l, (tolower_l)(byte % 256, locale) + 256 * (toupper_l)(byte % 256, locale))

#define EACH_CLASS(F, S) \
    F(isalnum##S, 0) | F(isalpha##S, 1) | F(isblank##S, 2) | F(iscntrl##S, 3) | F(isdigit##S, 4) | \
    F(isgraph##S, 5) | F(islower##S, 6) | F(isprint##S, 7) | F(ispunct##S, 8) | \
    F(isspace##S, 9) | F(isupper##S, 10) | F(isxdigit##S, 11)
// clang-format on
#define CLASSIFY(name, bit) (name(byte & 255) != 0) << (bit)
#define CLASSIFY_BY_CALL(name, bit) ((name)(byte & 255) != 0) << (bit)
#define CLASSIFY_IN_LOCALE(name, bit) ((name)(byte & 255, locale) != 0) << (bit)

static long move_to(char *out, char *block)
{
    strcpy(out, block);
    free(block);
    return 0;
}

/* The compiler knows this array's size, and may access it without barriers. */
static long through_local(char *out, const char *a, const char *b)
{
    char local[AREA] = "";
    strcpy(local, a);
    local[0] = '<';
    local[1] = local[0] + 2;
    local[STRIPE] = '\0';
    strncat(local, b, 5);
    return stpcpy(out, local) - out + local[2 % strlen(local)];
}

static long split_with_strsep(char *text, const char *delimiters)
{
    unsigned long digest = 0;
    for (char *rest = text, *token; (token = strsep(&rest, delimiters));)
        digest = digest * 1009 + (size_t)(token - text + offset(rest, text));
    return (long)digest;
}

static long split_with_strtok_r(char *text, const char *delimiters)
{
    unsigned long digest = 0;
    char *rest;
    for (char *token = text; (token = strtok_r(digest ? NULL : text, delimiters, &rest));)
        digest = (digest * 1009 + (size_t)(token - text + offset(rest, text))) | 1;
    return (long)digest + offset(rest, text);
}

DIFFERENTIAL_CASE(searching, SEARCHES, 120, two_texts)
DIFFERENTIAL_CASE(comparing, COMPARISONS, 120, two_texts)
DIFFERENTIAL_CASE(copying, COPIES, 60, two_texts)
DIFFERENTIAL_CASE(classifying, CLASSES, 40, two_texts)

TEST_CASES(CASE(searching), CASE(comparing), CASE(copying), CASE(classifying));
