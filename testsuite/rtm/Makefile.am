include $(top_srcdir)/testsuite/common.mk

TESTS = programs.test regions.test torture.test hardware.test

EXTRA_DIST = $(TESTS) emulator.sh suites.sh probe.c claim_rtm.c cases $(cpu_sources) $(cpu_headers)

cpu_sources = cpu/footprint.c cpu/pages.c cpu/plan.c cpu/region.c cpu/traps.c cpu/world.c
cpu_headers = cpu/cpu.h cpu/footprint.h cpu/pages.h cpu/plan.h cpu/raw.h cpu/region.h cpu/world.h

if ARCH_X86_64
check_DATA = cpu.so probe
CLEANFILES = $(check_DATA)

# CFLAGS are left out: the signal handlers run while the rest of memory is protected, so they must
# not use a stack canary, a profiling counter or lazy binding.
cpu.so: $(cpu_sources) $(cpu_headers)
	$(AM_V_CCLD)$(CC) -std=gnu11 -D_GNU_SOURCE -O1 -g -Wall -Wextra -pthread -shared -fPIC \
	  -fvisibility=hidden -fno-stack-protector -ftls-model=initial-exec -Wl,-z,now,-z,initfirst \
	  -o $@ $(cpu_sources:%=$(srcdir)/%)

probe: probe.c
	$(AM_V_CCLD)$(CC) -Wall -Wextra -o $@ $(srcdir)/probe.c
endif
