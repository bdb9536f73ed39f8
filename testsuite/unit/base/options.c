/* Tests of base/options.c. */
#include "unit.h"

#include "base/options.h"

#include <stdio.h>
#include <stdlib.h>
#include <string.h>
#include <unistd.h>

/* Returns what was printed. */
static const char *load_with(const char *variable, const char *value)
{
    static char printed[1024];
    FILE *capture = tmpfile();
    ck_assert_ptr_nonnull(capture);
    dup2(fileno(capture), STDERR_FILENO);
    clearenv();
    setenv(variable, value, 1);
    itm_options_load();
    rewind(capture);
    printed[fread(printed, 1, sizeof printed - 1, capture)] = '\0';
    fclose(capture);
    return printed;
}

struct setting {
    const char *variable;
    const char *text;
    const unsigned *option;
    unsigned value;
};

static const struct setting good[] = {
    {"ITM_DEFAULT_METHOD", "", &itm_options.method, ITM_CHOICE_AUTO},
    {"ITM_DEFAULT_METHOD", " \tTL2\r\n", &itm_options.method, ITM_CHOICE_TL2},
    {"ITM_DEFAULT_METHOD", "serialirr", &itm_options.method, ITM_CHOICE_GL},
    {"ITM_DEFAULT_METHOD", "SerialIrr_OnWrite", &itm_options.method, ITM_CHOICE_GL_WT},
    {"ITM_DEFAULT_METHOD", "htm", &itm_options.method, ITM_CHOICE_RTM},
    {"ITM_BACKOFF", "Linear", &itm_options.backoff, ITM_BACKOFF_LINEAR},
    {"ITM_MAX_ATTEMPTS", " 1000000 ", &itm_options.max_attempts, 1000000},
    {"ITM_VERBOSE", "yes", &itm_options.verbose, 1},
};

static const struct setting bad[] = {
    {"ITM_DEFAULT_METHOD", "gl_wtx", &itm_options.method, ITM_CHOICE_AUTO},
    {"ITM_DEFAULT_METHOD", "tl", &itm_options.method, ITM_CHOICE_AUTO},
    {"ITM_DEFAULT_METHOD", "gl\ntl2", &itm_options.method, ITM_CHOICE_AUTO},
    {"ITM_BACKOFF", "%s%n", &itm_options.backoff, ITM_BACKOFF_JITTER},
    {"ITM_MAX_ATTEMPTS", "0", &itm_options.max_attempts, 12},
    {"ITM_MAX_ATTEMPTS", "-3", &itm_options.max_attempts, 12},
    {"ITM_MAX_ATTEMPTS", "4294967299", &itm_options.max_attempts, 12},
    {"ITM_MAX_ATTEMPTS", "3x", &itm_options.max_attempts, 12},
};

START_TEST(a_good_value_is_taken_in_silence)
{
    ck_assert_str_eq(load_with(good[_i].variable, good[_i].text), "");
    ck_assert_uint_eq(*good[_i].option, good[_i].value);
}
END_TEST

START_TEST(a_bad_value_gets_one_line_and_the_default)
{
    const char *printed = load_with(bad[_i].variable, bad[_i].text);
    ck_assert_ptr_nonnull(strstr(printed, bad[_i].variable));
    ck_assert_ptr_eq(strchr(printed, '\n'), printed + strlen(printed) - 1);
    ck_assert_uint_eq(*bad[_i].option, bad[_i].value);
}
END_TEST

START_TEST(a_huge_value_leaves_room_for_the_valid_names)
{
    char huge[5000] = "";
    memset(huge, 'x', sizeof huge - 1);
    const char *printed = load_with("ITM_DEFAULT_METHOD", huge);
    ck_assert_ptr_nonnull(strstr(printed, "one of auto, gl, tl2, ml_wt, gl_wt, 2pl, rtm"));
    ck_assert_ptr_nonnull(strstr(printed, "using auto\n"));
}
END_TEST

void add_options_tests(TCase *tests)
{
    tcase_add_loop_test(tests, a_good_value_is_taken_in_silence, 0, ITM_COUNT_OF(good));
    tcase_add_loop_test(tests, a_bad_value_gets_one_line_and_the_default, 0, ITM_COUNT_OF(bad));
    tcase_add_test(tests, a_huge_value_leaves_room_for_the_valid_names);
}
