ACLOCAL_AMFLAGS = -I m4
SUBDIRS = libitm-alt tools bench examples testsuite

include_HEADERS = include/libitm.h
