include $(top_srcdir)/testsuite/common.mk

# The longest come first, so that a parallel run ends evenly.
TESTS = extensions.test resources.test process.test static.test valgrind.test cxx.test \
  fork.test rollback.test concurrency.test stuck_fork.test abi.test settings.test interface.test

EXTRA_DIST = $(TESTS) runner.sh imports.txt harness abi concurrency cxx extensions process resources \
  rollback settings
