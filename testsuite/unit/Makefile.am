include $(top_srcdir)/testsuite/common.mk

EXTRA_DIST = unit.test

if HAVE_CHECK
TESTS = unit.test
check_PROGRAMS = unit
unit_SOURCES = unit.h main.c auto_policy.c backoff.c clone_table.c log.c options.c redo_log.c \
  rtm_policy.c turn_queue.c undo.c
AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir)/include -I$(top_srcdir)/libitm-alt \
  -I$(top_srcdir)/libitm-alt/arch/$(ITM_ARCH)
AM_CFLAGS = -std=gnu11 -Wall -Wextra -pthread $(CHECK_CFLAGS)
# The static library, because the shared one hides its insides.
LDADD = $(top_builddir)/libitm-alt/stage/libitm-alt.a $(CHECK_LIBS)
endif
