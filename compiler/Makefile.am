# The wrappers find the other files by relative paths, so an installed tree can be moved.
noinst_SCRIPTS = itm-gcc itm-g++
bin_SCRIPTS = installed/itm-gcc installed/itm-g++
dist_man_MANS = itm-gcc.1 itm-g++.1
EXTRA_DIST = wrapper.in .clang-format .clang-tidy plugin/.clang-tidy
CLEANFILES = $(noinst_SCRIPTS) $(bin_SCRIPTS)

plugindir = $(libdir)/itm-alt/plugin

itm-gcc installed/itm-gcc: language = GCC
itm-g++ installed/itm-g++: language = GXX
itm-gcc installed/itm-gcc: compiler = $(CC)
itm-g++ installed/itm-g++: compiler = $(CXX)
if CROSS_COMPILING
installed/itm-gcc: compiler = gcc
installed/itm-g++: compiler = g++
endif

# $(call write_wrapper,BINDIR,INCLUDEDIR,RUNTIME_DIR,SUPPORT_DIR,PLUGIN_DIR)
write_wrapper = $(MKDIR_P) $(@D) && from() { realpath -sm --relative-to="$1" "$$1"; } && \
  sed -e 's|[@]name@|$(@F)|; s|[@]language@|$(language)|; s|[@]compiler@|$(compiler)|' \
    -e 's|[@]TM_CFLAGS@|$(TM_CFLAGS)|' -e "s|[@]includedir@|`from "$2"`|" \
    -e "s|[@]libdir@|`from "$3"`|; s|[@]supportdir@|`from "$4"`|; s|[@]plugindir@|`from "$5"`|" \
    $< >$@.new && chmod +x $@.new && mv $@.new $@

$(noinst_SCRIPTS): wrapper.in Makefile
	$(AM_V_GEN)$(call write_wrapper,$$(pwd -P),$$(realpath $(top_srcdir)/include),$$(realpath ..)/libitm-alt/stage,$$(pwd -P),$$(pwd -P))
$(bin_SCRIPTS): wrapper.in Makefile
	$(AM_V_GEN)$(call write_wrapper,$(bindir),$(includedir),$(libdir),$(libdir),$(plugindir))

if HAVE_PLUGIN
noinst_PROGRAMS = itm-alt.so
itm_alt_so_SOURCES = plugin/plugin.cc plugin/gcc.h plugin/passes.h \
  plugin/keep_cancels.cc plugin/check_placement.cc \
  plugin/lower_transactions.cc plugin/redirect_calls.cc plugin/diagnose_unsafe_code.cc \
  plugin/insert_barriers.cc plugin/verify_barriers.cc plugin/finish_transactions.cc \
  plugin/accesses.cc plugin/accesses.h plugin/causes.h plugin/clones.cc plugin/clones.h \
  plugin/indirect_calls.cc plugin/indirect_calls.h plugin/libraries.cc plugin/libraries.h \
  plugin/memory.cc plugin/memory.h plugin/regions.cc plugin/regions.h \
  plugin/routes.cc plugin/routes.h plugin/symbols.cc plugin/symbols.h
AM_CPPFLAGS = -isystem $(GCC_PLUGIN_DIR)/include -I$(top_srcdir)/include \
  -iquote $(top_srcdir)/libitm-alt
# GCC's macros narrow integers.
AM_CXXFLAGS = -std=gnu++17 $(WARNING_CXXFLAGS) -Wno-conversion -fPIC -fno-rtti -fno-exceptions
# Not through libtool, which builds no module if shared libraries are disabled.
itm_alt_so_LINK = $(CXX) $(CXXFLAGS) $(LDFLAGS) -shared -o $@

# The support for libstdc++ is transactional code, which the plugin itself compiles.
support_sources = support/hashing.cc support/list.cc support/shared_ptr.cc support/string.cc \
  support/throw.cc support/tree.cc
support_headers = support/replaced.h support/notes.h
support_objects = $(support_sources:.cc=.o)
noinst_DATA = libitm-alt-cxx.a
EXTRA_DIST += $(support_sources) $(support_headers)
CLEANFILES += $(support_objects) $(noinst_DATA)

$(support_objects): %.o: %.cc $(support_headers) itm-alt.so
	$(AM_V_CXX)$(MKDIR_P) $(@D) && $(CXX) $(CPPFLAGS) -I$(top_srcdir)/include $(WARNING_CXXFLAGS) \
	  $(CXXFLAGS) -std=gnu++17 -fgnu-tm -fplugin=./itm-alt.so -fPIC -ffunction-sections -fno-lto -c $< -o $@

libitm-alt-cxx.a: $(support_objects)
	$(AM_V_GEN)rm -f $@ && $(AR) rcs $@ $^

install-exec-local: itm-alt.so libitm-alt-cxx.a
	$(MKDIR_P) "$(DESTDIR)$(plugindir)"
	$(INSTALL_PROGRAM) itm-alt.so "$(DESTDIR)$(plugindir)"
	$(INSTALL_DATA) libitm-alt-cxx.a "$(DESTDIR)$(libdir)"

uninstall-local:
	rm -f "$(DESTDIR)$(plugindir)/itm-alt.so" "$(DESTDIR)$(libdir)/libitm-alt-cxx.a"
	-rmdir "$(DESTDIR)$(plugindir)" "$(DESTDIR)$(libdir)/itm-alt"
endif
