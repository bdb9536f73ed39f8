include $(top_srcdir)/testsuite/common.mk

TESTS = gate.test lock_table.test retry.test scan_list.test

EXTRA_DIST = $(TESTS) spin.sh gate.pml lock_table.pml opacity.pml phases.pml privatization.pml \
  retry.pml rtm.pml scan_list.pml turn_queue.pml
