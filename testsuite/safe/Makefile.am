include $(top_srcdir)/testsuite/common.mk

TESTS = c.test cxx.test installed.test
EXTRA_DIST = $(TESTS) variants.sh cxx libc map

AM_TESTS_ENVIRONMENT += export MAKE='$(MAKE)' PKG_CONFIG='$(PKG_CONFIG)' bindir='$(bindir)' \
  libdir='$(libdir)' includedir='$(includedir)' mandir='$(mandir)';
