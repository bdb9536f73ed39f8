ACLOCAL_AMFLAGS = -I m4
SUBDIRS = libitm-alt tools bench examples testsuite

include_HEADERS = include/libitm.h
extensiondir = $(includedir)/itm-alt
extension_HEADERS = include/itm-alt/map.h include/itm-alt/queue.h \
  include/itm-alt/retry.h include/itm-alt/stats.h include/itm-alt/tools.h

EXTRA_DIST = LICENSE README.md docs scripts
