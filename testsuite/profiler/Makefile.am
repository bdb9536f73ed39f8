include $(top_srcdir)/testsuite/common.mk

TESTS = counts.test names.test process.test hardware.test

EXTRA_DIST = $(TESTS) profiler.sh subject.h api.c counts.c names.c names.cc plugin.c process.c \
  rivals.c allocator.c hardware.c
