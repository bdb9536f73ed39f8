include $(top_srcdir)/testsuite/common.mk

TESTS = libc.test
EXTRA_DIST = $(TESTS) libc
