include $(top_srcdir)/testsuite/common.mk

EXTRA_DIST = unit.test

if HAVE_CHECK
TESTS = unit.test
check_PROGRAMS = unit
unit_SOURCES = unit.h main.c base/clone_table.c base/log.c base/options.c base/stripe.c \
  gate/backoff.c gate/turns.c method/auto_policy.c method/redo_log.c method/rtm_policy.c \
  transaction/undo.c
AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir) -I$(top_srcdir)/include -I$(top_srcdir)/libitm-alt \
  -I$(top_srcdir)/libitm-alt/arch/$(ITM_ARCH)
AM_CFLAGS = -std=gnu11 -Wall -Wextra -pthread $(CHECK_CFLAGS)
# The static library, because the shared one hides its insides.
LDADD = $(top_builddir)/libitm-alt/stage/libitm-alt.a $(CHECK_LIBS)
endif
