bin_PROGRAMS = itm-alt
dist_man_MANS = itm-alt.1

itm_alt_SOURCES = main.c commands.h compare.c info.c run.c \
  elf_file.c elf_file.h library.c library.h methods.c methods.h preload.c preload.h \
  json.c json.h profile.c profile.h stats.c stats.h \
  process.c process.h program.c program.h text.c text.h topology.c topology.h

AM_CPPFLAGS = -D_GNU_SOURCE -DBINDIR='"$(bindir)"' -DLIBDIR='"$(libdir)"'
AM_CFLAGS = -std=gnu11 $(WARNING_CFLAGS)

if HAVE_HWLOC
AM_CPPFLAGS += -DHAVE_HWLOC $(HWLOC_CFLAGS)
LDADD = $(HWLOC_LIBS)
endif
