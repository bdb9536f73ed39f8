ACLOCAL_AMFLAGS = -I m4
SUBDIRS = libitm-alt compiler tools bench examples testsuite

include_HEADERS = include/libitm.h
extensiondir = $(includedir)/itm-alt
extension_HEADERS = $(wildcard $(srcdir)/include/itm-alt/*)

EXTRA_DIST = LICENSE README.md docs scripts
