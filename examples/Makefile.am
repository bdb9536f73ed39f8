# Beginning a transaction returns twice, so GCC suspects every variable that lives across one.
AM_CFLAGS = -std=gnu11 $(TM_CFLAGS) -pthread $(WARNING_CFLAGS) -Wno-clobbered
# With link-time optimization, GCC leaves out the table of transactional clones.
%.o: override CFLAGS += -fno-lto
%.o: override CXXFLAGS += -fno-lto

# Linked against GCC's libitm, like any existing program, so that it can run on either runtime.
noinst_PROGRAMS = bank
bank_SOURCES = bank.c

# These use the extensions, so they are linked against libitm-alt.
noinst_PROGRAMS += budget counter hooks map or_else pool pool_mutex profile queue read_only \
  retry words
noinst_HEADERS = pool_users.h spawn.h
AM_CPPFLAGS = -I$(top_srcdir)/include
AM_LDFLAGS = -L$(top_builddir)/libitm-alt/stage/itm-alt \
  -Wl,-rpath,$(abs_top_builddir)/libitm-alt/stage
bank_LDFLAGS =

if HAVE_CXX
noinst_PROGRAMS += atomically
atomically_SOURCES = atomically.cc
AM_CXXFLAGS = -std=gnu++14 $(TM_CFLAGS) -pthread $(filter-out %-prototypes,$(WARNING_CFLAGS)) -Wno-clobbered
endif

include $(top_srcdir)/testsuite/common.mk
TESTS = examples.test
EXTRA_DIST = $(TESTS)
