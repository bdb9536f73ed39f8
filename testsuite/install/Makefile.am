include $(top_srcdir)/testsuite/common.mk

TESTS = routes.test layout.test run.test compare.test info.test stats.test registers.test
EXTRA_DIST = $(TESTS) installed.sh app.c app.cc registers.c

AM_TESTS_ENVIRONMENT += export MAKE='$(MAKE)' PKG_CONFIG='$(PKG_CONFIG)' bindir='$(bindir)' \
  libdir='$(libdir)' includedir='$(includedir)' mandir='$(mandir)';

if HAVE_HWLOC
AM_TESTS_ENVIRONMENT += export HAVE_HWLOC=yes;
endif
