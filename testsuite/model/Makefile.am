include $(top_srcdir)/testsuite/common.mk

TESTS = 2pl.test gate.test lock_table.test retry.test scan_list.test

EXTRA_DIST = $(TESTS) spin.sh $(notdir $(wildcard $(srcdir)/*.pml))
