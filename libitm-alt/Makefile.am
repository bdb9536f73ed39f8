include $(srcdir)/sources.mk

# Installed by the rules below, because libtool cannot install into a path with a blank.
noinst_LTLIBRARIES = libitm-alt.la
libitm_alt_la_SOURCES = $(runtime_sources) $(runtime_headers)
if ARCH_X86_64
libitm_alt_la_SOURCES += arch/x86_64/checkpoint.S arch/x86_64/htm.c
else
libitm_alt_la_SOURCES += arch/aarch64/checkpoint.S arch/aarch64/htm.c
endif

AM_CPPFLAGS = -D_GNU_SOURCE -I$(top_srcdir)/include -I$(srcdir) -I$(srcdir)/arch/$(ITM_ARCH)
# Exceptions unwind through our frames. Barriers are short, so where they start matters.
AM_CFLAGS = -std=gnu11 $(WARNING_CFLAGS) -pthread -fvisibility=hidden -funwind-tables \
  -fno-plt -falign-functions=32 -fno-tree-vectorize -fno-crossjumping -fno-tree-tail-merge

include $(srcdir)/safe/local.mk
libitm_alt_la_LIBADD = libsafe.la

version_script = $(srcdir)/abi/libitm-alt.map
EXTRA_libitm_alt_la_DEPENDENCIES = $(version_script)
libitm_alt_la_LDFLAGS = -rpath $(abs_builddir)/stage -version-info 1:0:0 \
  -Wl,--version-script=$(version_script) \
  -Wl,-z,now -Wl,-z,nodelete -Wl,-z,defs -Wl,-Bsymbolic-functions \
  -Wl,--dynamic-list=$(srcdir)/abi/preemptible.list
EXTRA_DIST = abi/libitm-alt.map abi/preemptible.list

pkgconfigdir = $(libdir)/pkgconfig
pkgconfig_DATA = itm-alt.pc

# Links under GCC's name for the library, in a directory of their own so that the system's libitm
# is never touched. The soname is there too, so that one directory serves the linker and the loader.
# Run in the directory that holds the real files.
links = libitm.so libitm.so.1 libitm.a libitm-alt.so.1
link_as_libitm = $(MKDIR_P) itm-alt && for link in $(links); do \
    file=`echo $$link | sed "s/^[^.]*/libitm-alt/"`; rm -f itm-alt/$$link; \
    test ! -e $$file || $(LN_S) ../$$file itm-alt/$$link || exit; \
  done

shared_library = libitm-alt.so.1.0.0
shared_links = libitm-alt.so.1 libitm-alt.so

install-exec-local: libitm-alt.la
	$(MKDIR_P) "$(DESTDIR)$(libdir)"
	test ! -e .libs/libitm-alt.a || $(INSTALL_DATA) .libs/libitm-alt.a "$(DESTDIR)$(libdir)"
	test ! -e .libs/libitm-alt.so || { \
	  $(INSTALL_PROGRAM) .libs/$(shared_library) "$(DESTDIR)$(libdir)" && \
	  cd "$(DESTDIR)$(libdir)" && rm -f $(shared_links) && \
	  for link in $(shared_links); do $(LN_S) $(shared_library) $$link || exit; done; }
	cd "$(DESTDIR)$(libdir)" && $(link_as_libitm)

uninstall-local:
	for file in libitm-alt.a $(shared_library) $(shared_links); do \
	  rm -f "$(DESTDIR)$(libdir)/$$file"; \
	done
	for link in $(links); do rm -f "$(DESTDIR)$(libdir)/itm-alt/$$link"; done
	-rmdir "$(DESTDIR)$(libdir)/itm-alt"

# stage/ has the layout of the installed lib/, for the tests and tools in the build tree.
all-local: stage/stamp
stage/stamp: libitm-alt.la
	$(AM_V_GEN)$(MKDIR_P) stage && cd stage && for suffix in so so.1 a; do \
	  rm -f libitm-alt.$$suffix; \
	  test ! -e ../.libs/libitm-alt.$$suffix || $(LN_S) ../.libs/libitm-alt.$$suffix .; \
	done && $(link_as_libitm) && touch stamp

clean-local:
	rm -rf stage
