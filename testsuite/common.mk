# Shared by every test directory: a test is a bash script, NAME.test, that prints TAP.
TEST_EXTENSIONS = .test
TEST_LOG_DRIVER = env AM_TAP_AWK='$(AWK)' $(SHELL) $(top_srcdir)/build-aux/tap-driver.sh
TEST_LOG_COMPILER = bash
AM_TESTS_ENVIRONMENT = export CC='$(CC)' CXX='$(CXX)' HAVE_CXX='$(have_cxx)' \
  TM_CFLAGS='$(TM_CFLAGS)' ITM_ARCH='$(ITM_ARCH)' top_srcdir='$(abs_top_srcdir)' top_builddir='$(abs_top_builddir)';
