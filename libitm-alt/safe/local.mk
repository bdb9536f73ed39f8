# The containers are written in transactions. Only their compilation gets -fgnu-tm, which would link
# GCC's libitm. Neither link-time optimization nor coverage counters work with it, whatever CFLAGS say.
noinst_LTLIBRARIES += libsafe.la
libsafe_la_SOURCES = safe/digest.c safe/digest.h safe/map.c safe/queue.c
safe/%.lo: override CFLAGS += $(TM_CFLAGS) -fno-lto -fprofile-exclude-files=.

# The replacements for libc call the barriers themselves. A static link takes only those it uses.
safe/libc/%.lo: TM_CFLAGS =
libsafe_la_SOURCES += safe/libc_functions.h safe/libc/replacements.h \
  safe/libc/allocate.c \
  safe/libc/collate.c \
  safe/libc/compare.c \
  safe/libc/conversion.c safe/libc/conversion.h \
  safe/libc/copy.c \
  safe/libc/direct_writes.c safe/libc/direct_writes.h \
  safe/libc/find_byte.c \
  safe/libc/find_set.c \
  safe/libc/find_text.c \
  safe/libc/format.c \
  safe/libc/parse_float.c \
  safe/libc/parse_integer.c \
  safe/libc/random.c \
  safe/libc/reader.c safe/libc/reader.h \
  safe/libc/scratch.c safe/libc/scratch.h \
  safe/libc/sort.c
