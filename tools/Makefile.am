bin_PROGRAMS = itm-alt
dist_man_MANS = itm-alt.1

itm_alt_SOURCES = main.c commands.h compare.c info.c run.c \
  bytes.h elf_damage.c elf_damage.h elf_file.c elf_file.h input.c input.h library.c library.h \
  methods.c methods.h preload.c preload.h process.c process.h program.c program.h \
  scratch.c scratch.h text.c text.h topology.c topology.h \
  stats/json.c stats/json.h stats/profile.c stats/profile.h stats/stats.c stats/stats.h

AM_CPPFLAGS = -D_GNU_SOURCE -DBINDIR='"$(bindir)"' -DLIBDIR='"$(libdir)"'
AM_CFLAGS = -std=gnu11 -pthread $(WARNING_CFLAGS)

if HAVE_HWLOC
AM_CPPFLAGS += -DHAVE_HWLOC $(HWLOC_CFLAGS)
LDADD = $(HWLOC_LIBS)
endif

# What other projects' builds read. itm-alt.pc names the specs.
specsdir = $(libdir)/itm-alt
dist_specs_DATA = package/static-pie.specs
cmakedir = $(libdir)/cmake/itm-alt
cmake_DATA = itm-alt-config.cmake itm-alt-config-version.cmake
CLEANFILES = $(cmake_DATA)

$(cmake_DATA): %: $(srcdir)/package/%.in Makefile
	$(AM_V_GEN)sed -e 's|[@]libdir@|$(libdir)|' -e 's|[@]includedir@|$(includedir)|' \
	  -e 's|[@]TM_CFLAGS@|$(TM_CFLAGS)|' -e 's|[@]PACKAGE_VERSION@|$(PACKAGE_VERSION)|' $< >$@

uninstall-hook:
	-rmdir "$(DESTDIR)$(cmakedir)" "$(DESTDIR)$(specsdir)"

EXTRA_DIST = package/itm-alt-config.cmake.in package/itm-alt-config-version.cmake.in \
  ../examples/cmake/CMakeLists.txt ../examples/cmake/tickets.c
