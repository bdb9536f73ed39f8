include $(top_srcdir)/testsuite/common.mk

if HAVE_HWLOC
bin_PROGRAMS = itm-bench
pkglibexec_PROGRAMS = itm-bench-tm itm-bench-retry itm-bench-mutex itm-bench-nosync
noinst_PROGRAMS = add-bench string-bench
noinst_LTLIBRARIES = libcommon.la libdriver.la
TESTS = $(test_scripts)
if HAVE_PLUGIN
pkglibexec_PROGRAMS += itm-bench-cxx itm-bench-cxx-mutex
endif
if ARCH_X86_64
check_PROGRAMS = itm-sim
check_DATA = simulated-workers
TESTS += simulation.test
endif
endif

test_scripts = options.test results.test failures.test
EXTRA_DIST = $(test_scripts) simulation.test $(simulator_sources) \
  tests/helpers.sh tests/faulty-runtime.c count-instructions counted.c
AM_TESTS_ENVIRONMENT += export bindir='$(bindir)' libdir='$(libdir)';

AM_CPPFLAGS = -D_GNU_SOURCE -I$(srcdir) -I$(top_srcdir)/include
AM_CFLAGS = -std=gnu11 -pthread -fPIE $(WARNING_CFLAGS)
# The worker's check of its runtime relies on being position-independent.
AM_LDFLAGS = -pie
LDADD = libcommon.la -lm

libcommon_la_SOURCES = common/catalog.h common/exchange.h \
  common/compute.c common/compute.h common/statistics.c common/statistics.h \
  common/system.c common/system.h

libdriver_la_SOURCES = driver/charts.c driver/export.c driver/line_chart.c driver/table.c \
  driver/report.c driver/report.h \
  driver/child.c driver/child.h driver/help.c driver/help.h \
  driver/machine.c driver/machine.h driver/measure.c driver/measure.h \
  driver/options.c driver/options.h driver/output.c driver/output.h \
  driver/paths.c driver/paths.h driver/results.c driver/results.h \
  driver/runtimes.c driver/runtimes.h driver/summary.c driver/summary.h \
  driver/svg.c driver/svg.h driver/verdict.c driver/verdict.h
libdriver_la_CPPFLAGS = $(AM_CPPFLAGS) $(HWLOC_CFLAGS) \
  -DBINDIR='"$(bindir)"' -DLIBDIR='"$(libdir)"' -DWORKERDIR='"$(pkglibexecdir)"' \
  -DHAVE_CXX_WORKERS=$(if $(filter yes,$(have_plugin)),1,0)

itm_bench_SOURCES = driver/main.c
itm_bench_CPPFLAGS = $(libdriver_la_CPPFLAGS)
itm_bench_LDADD = libdriver.la $(LDADD) $(HWLOC_LIBS)

worker_sources = worker/main.c worker/sample.c worker/sample.h worker/workload.h \
  worker/harness.c worker/harness.h worker/metrics.c worker/metrics.h \
  worker/probe.c worker/probe.h worker/transaction.c worker/transaction.h
timed_sources = \
  workloads/avl.c workloads/avl.h workloads/bank.c workloads/bookings.c workloads/counters.c \
  workloads/indirect.c workloads/pipeline.c workloads/readers.c workloads/records.c \
  workloads/sets.c workloads/shards.c workloads/strings.c workloads/travel.c workloads/uneven.c
team_sources = waiting/team.c waiting/team.h
sleeping_sources = waiting/handover.c waiting/pool.c waiting/pool.h waiting/sleepers.c

# Linked against the system's libitm, like any -fgnu-tm program.
# GCC takes the start of a transaction for a setjmp, and warns about the variables of its own code.
itm_bench_tm_SOURCES = $(worker_sources) $(timed_sources) $(team_sources) waiting/contention.c
itm_bench_tm_CFLAGS = $(AM_CFLAGS) -O2 $(TM_CFLAGS) -Wno-clobbered
itm_bench_tm_LDADD = $(LDADD) -ldl

# Linked against libitm-alt, but finds it only because itm-bench preloads one.
itm_bench_retry_SOURCES = $(worker_sources) $(team_sources) $(sleeping_sources)
itm_bench_retry_CFLAGS = $(itm_bench_tm_CFLAGS) -DWITH_RETRY
itm_bench_retry_LDFLAGS = $(AM_LDFLAGS) -L$(top_builddir)/libitm-alt/stage/itm-alt
itm_bench_retry_LDADD = $(itm_bench_tm_LDADD)

itm_bench_mutex_SOURCES = $(itm_bench_tm_SOURCES) $(sleeping_sources)
itm_bench_mutex_CFLAGS = $(AM_CFLAGS) -O2 -DBASELINE_MUTEX

itm_bench_nosync_SOURCES = $(worker_sources) $(timed_sources)
itm_bench_nosync_CFLAGS = $(AM_CFLAGS) -O2 -DBASELINE_NOSYNC

# The flags are those of itm-g++, but for its run path.
itm_bench_cxx_SOURCES = $(worker_sources) workloads/word_count.c workloads/word_table.cc \
  workloads/word_table.h
itm_bench_cxx_CFLAGS = $(itm_bench_tm_CFLAGS) -DWITH_CXX
itm_bench_cxx_CXXFLAGS = $(cxx_flags) -fgnu-tm -fplugin=$(top_builddir)/compiler/itm-alt.so -fno-lto
itm_bench_cxx_LDFLAGS = $(itm_bench_retry_LDFLAGS)
itm_bench_cxx_LDADD = $(top_builddir)/compiler/libitm-alt-cxx.a $(itm_bench_tm_LDADD)

itm_bench_cxx_mutex_SOURCES = $(itm_bench_cxx_SOURCES)
itm_bench_cxx_mutex_CFLAGS = $(itm_bench_mutex_CFLAGS) -DWITH_CXX
itm_bench_cxx_mutex_CXXFLAGS = $(cxx_flags) -DBASELINE_MUTEX
cxx_flags = -std=gnu++17 -pthread -fPIE -O2 $(WARNING_CXXFLAGS) -Wno-clobbered

add_bench_SOURCES = add-bench.c
add_bench_CFLAGS = $(itm_bench_tm_CFLAGS)
add_bench_LDFLAGS = $(AM_LDFLAGS) -L$(top_builddir)/libitm-alt/stage/itm-alt \
  -Wl,-rpath,$(abs_top_builddir)/libitm-alt/stage

string_bench_SOURCES = string-bench.c
string_bench_CFLAGS = $(add_bench_CFLAGS)
string_bench_LDFLAGS = $(add_bench_LDFLAGS)

# The simulator is built by `make simulator` and `make check`, and is not installed.
itm_sim_SOURCES = sim/driver/main.c sim/driver/comparison.c sim/driver/comparison.h \
  sim/driver/transfer.c sim/driver/transfer.h
itm_sim_CPPFLAGS = $(itm_bench_CPPFLAGS)
itm_sim_LDADD = $(itm_bench_LDADD)

simulator_sources = sim/build.mk sim/instrument.awk tests/simulated-probe.c \
  sim/guest/heap.c sim/guest/heap.h sim/guest/mutex.c \
  sim/machine/blocks.c sim/machine/caches.c sim/machine/caches.h sim/machine/cores.c \
  sim/machine/cores.h sim/machine/costs.h sim/machine/hooks.S sim/machine/hooks.h \
  sim/machine/kernel.c sim/machine/main.c sim/machine/memory.c sim/machine/memory.h \
  sim/machine/supplied.h sim/machine/threads.c sim/machine/traffic.c sim/machine/traffic.h

.PHONY: simulator simulated-workers
simulator: itm-sim simulated-workers
simulated-workers:
	$(AM_V_GEN)$(MKDIR_P) simulated && $(MAKE) -s -C simulated -f '$(abs_srcdir)/sim/build.mk' \
	  top_srcdir='$(abs_top_srcdir)' CC='$(CC)' AWK='$(AWK)' NM='$(NM)' TM_CFLAGS='$(TM_CFLAGS)' \
	  WARNING_CFLAGS='$(WARNING_CFLAGS)'

clean-local:
	rm -rf simulated
