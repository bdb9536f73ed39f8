include $(top_srcdir)/testsuite/common.mk

TESTS = routes.test layout.test run.test compare.test info.test stats.test registers.test \
  pkgconfig.test cmake.test headers.test convert.test streams.test sanitizer.test read_only.test
EXTRA_DIST = $(TESTS) installed.sh app.c app.cc miscompiled.c \
  registers.c plain_queue.c talker.c read_only.c \
  cmake/CMakeLists.txt cmake/libc.c cmake/list.cc cmake/pointer.c \
  convert/converted.c convert/generate.awk convert/refused.c.in convert/shared.h convert/trace.c \
  sanitizer/common.h sanitizer/correct.c sanitizer/exceptions.cc sanitizer/extensions.c \
  sanitizer/racy.c

AM_TESTS_ENVIRONMENT += export VERSION='$(VERSION)' MAKE='$(MAKE)' PKG_CONFIG='$(PKG_CONFIG)' \
  bindir='$(bindir)' libdir='$(libdir)' includedir='$(includedir)' mandir='$(mandir)';

# DESTDIR moves every file, whichever directories configure was given.
check_DATA = root
.PHONY: root
root:
	$(AM_V_GEN)rm -rf $@ && $(MAKE) -s -C $(top_builddir) install DESTDIR=$(abs_builddir)/$@ >/dev/null

clean-local:
	rm -rf root

if HAVE_HWLOC
AM_TESTS_ENVIRONMENT += export HAVE_HWLOC=yes;
endif
