include $(top_srcdir)/testsuite/common.mk

TESTS = gate.test lock_table.test retry.test

EXTRA_DIST = $(TESTS) spin.sh gate.pml lock_table.pml opacity.pml phases.pml privatization.pml \
  retry.pml rtm.pml turn_queue.pml
