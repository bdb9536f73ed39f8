include $(top_srcdir)/testsuite/common.mk

TESTS = torture.test address.test thread.test

EXTRA_DIST = $(TESTS) build.mk internals.c runner.sh sanitizers.c scenarios.sh torture

# The same tests on new seeds, for SOAK_SECONDS a scenario. There are about 130 scenarios.
SOAK_SECONDS = 120
.PHONY: soak
soak:
	THOROUGH=yes STRESS_MILLISECONDS=$(SOAK_SECONDS)000 STRESS_SEED=$$(date +%s) $(MAKE) $(AM_MAKEFLAGS) check

clean-local:
	rm -rf builds
