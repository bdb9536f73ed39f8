include $(top_srcdir)/testsuite/common.mk
