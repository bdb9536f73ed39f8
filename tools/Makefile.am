bin_PROGRAMS = itm-alt
dist_man_MANS = itm-alt.1

itm_alt_SOURCES = main.c commands.h compare.c info.c run.c \
  input.c input.h library.c library.h methods.c methods.h preload.c preload.h \
  process.c process.h scratch.c scratch.h text.c text.h topology.c topology.h \
  program/bytes.h program/elf_damage.c program/elf_damage.h program/elf_file.c program/elf_file.h \
  program/program.c program/program.h \
  stats/json.c stats/json.h stats/profile.c stats/profile.h stats/stats.c stats/stats.h \
  convert/convert.c \
  convert/edits.c convert/edits.h convert/flow.c convert/flow.h \
  convert/hazards.c convert/hazards.h convert/hoist.c convert/hoist.h \
  convert/output.c convert/output.h convert/rewrite.c convert/rewrite.h \
  convert/section.c convert/section.h convert/source.c convert/source.h \
  convert/spatch.c convert/spatch.h convert/syntax.c convert/syntax.h \
  convert/tokens.c convert/tokens.h convert/uses.c convert/uses.h

AM_CPPFLAGS = -D_GNU_SOURCE -DBINDIR='"$(bindir)"' -DLIBDIR='"$(libdir)"' \
  -DPKGDATADIR='"$(pkgdatadir)"'
AM_CFLAGS = -std=gnu11 -pthread $(WARNING_CFLAGS)

if HAVE_HWLOC
AM_CPPFLAGS += -DHAVE_HWLOC $(HWLOC_CFLAGS)
LDADD = $(HWLOC_LIBS)
endif

# The command finds the patch in stage/ until it is installed.
dist_pkgdata_DATA = convert/mutex.cocci
noinst_DATA = stage/mutex.cocci
stage/mutex.cocci: convert/mutex.cocci
	$(AM_V_GEN)$(MKDIR_P) stage && cp -f $< $@

# What other projects' builds read. itm-alt.pc names the specs.
specsdir = $(libdir)/itm-alt
dist_specs_DATA = package/static-pie.specs
cmakedir = $(libdir)/cmake/itm-alt
cmake_DATA = itm-alt-config.cmake itm-alt-config-version.cmake
CLEANFILES = $(cmake_DATA) $(noinst_DATA)

$(cmake_DATA): %: $(srcdir)/package/%.in Makefile
	$(AM_V_GEN)sed -e 's|[@]libdir@|$(libdir)|' -e 's|[@]includedir@|$(includedir)|' \
	  -e 's|[@]TM_CFLAGS@|$(TM_CFLAGS)|' -e 's|[@]PACKAGE_VERSION@|$(PACKAGE_VERSION)|' $< >$@

uninstall-hook:
	-rmdir "$(DESTDIR)$(cmakedir)" "$(DESTDIR)$(specsdir)" "$(DESTDIR)$(pkgdatadir)"

EXTRA_DIST = package/itm-alt-config.cmake.in package/itm-alt-config-version.cmake.in \
  ../examples/cmake/CMakeLists.txt ../examples/cmake/tickets.c ../examples/convert/stock.c
