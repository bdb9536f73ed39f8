include $(top_srcdir)/testsuite/common.mk

TESTS = programs.test random.test wrappers.test diagnostics.test
EXTRA_DIST = $(TESTS) wrapped.sh link programs random snippets ../../examples/word_count.cc

AM_TESTS_ENVIRONMENT += export MAKE='$(MAKE)' \
  bindir='$(bindir)' libdir='$(libdir)' includedir='$(includedir)' mandir='$(mandir)';
