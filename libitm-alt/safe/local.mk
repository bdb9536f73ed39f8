# This directory is written in transactions. Only its compilation gets -fgnu-tm, which would link
# GCC's libitm. Neither link-time optimization nor coverage counters work with it, whatever CFLAGS say.
noinst_LTLIBRARIES += libsafe.la
libsafe_la_SOURCES = safe/map.c safe/queue.c
safe/%.lo: override CFLAGS += $(TM_CFLAGS) -fno-lto -fprofile-exclude-files=.
