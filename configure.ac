AC_PREREQ([2.69])
AC_INIT([libitm-alt], [0.1.0])
AC_CONFIG_SRCDIR([include/libitm.h])
AC_CONFIG_AUX_DIR([build-aux])
AC_CONFIG_MACRO_DIR([m4])
AC_REQUIRE_AUX_FILE([tap-driver.sh])
AC_CANONICAL_HOST
AM_INIT_AUTOMAKE([1.14 foreign subdir-objects tar-ustar -Wall -Wno-portability])
AM_SILENT_RULES([yes])

AS_CASE([$host],
  [x86_64-*linux-gnu], [ITM_ARCH=x86_64],
  [aarch64-*linux-gnu], [ITM_ARCH=aarch64],
  [AC_MSG_ERROR([unsupported CPU or system $host: libitm-alt runs on x86_64 and aarch64 GNU/Linux])])
AC_SUBST([ITM_ARCH])
AM_CONDITIONAL([ARCH_X86_64], [test "$ITM_ARCH" = x86_64])

AC_PROG_CC
AC_PROG_CXX
AM_PROG_AS
AM_PROG_AR
AC_PROG_AWK
AC_PROG_LN_S
LT_INIT
# libtool forgets to quote where it installs a program, which fails if the path has a blank.
AC_CONFIG_COMMANDS([quote-libtool],
  [sed -i 's|stripme \\$file \\$destfile"|stripme \\$file \\"\\$destfile\\""|' libtool])

# Without the last three, GCC moves accesses out from under their barriers; see docs/compatibility.md.
AC_SUBST([TM_CFLAGS], ["-fgnu-tm -fno-tree-loop-distribute-patterns -fno-code-hoisting -fno-ipa-sra"])

AC_MSG_CHECKING([whether $CC accepts -fgnu-tm])
saved_CFLAGS=$CFLAGS
CFLAGS="$CFLAGS $TM_CFLAGS"
AC_COMPILE_IFELSE([AC_LANG_PROGRAM([[int n;]], [[__transaction_atomic { n++; }]])],
  [AC_MSG_RESULT([yes])],
  [AC_MSG_RESULT([no])
   AC_MSG_ERROR([$CC does not accept -fgnu-tm with these flags: libitm-alt needs GCC])])
CFLAGS=$saved_CFLAGS

AC_MSG_CHECKING([for a working C++ compiler])
AC_LANG_PUSH([C++])
AC_LINK_IFELSE([AC_LANG_PROGRAM([[#include <new>]], [[delete new int;]])], [have_cxx=yes], [have_cxx=no])
AC_LANG_POP([C++])
AC_MSG_RESULT([$have_cxx])
AC_SUBST([have_cxx])
AM_CONDITIONAL([HAVE_CXX], [test "$have_cxx" = yes])

AC_ARG_ENABLE([plugin],
  [AS_HELP_STRING([--disable-plugin], [do not build the GCC plugin behind itm-gcc and itm-g++])])
AC_MSG_CHECKING([whether to build the GCC plugin])
gcc_major=`$CC -dumpversion | cut -d . -f 1`
GCC_PLUGIN_DIR=`$CC -print-file-name=plugin`
AS_IF([test "$enable_plugin" = no], [without_plugin="it is disabled"],
  [test "$cross_compiling" = yes], [without_plugin="this is a cross build"],
  [test "$have_cxx" = no], [without_plugin="it needs a C++ compiler"],
  [test "$gcc_major" != 11 && test "$gcc_major" != 12], [without_plugin="it needs GCC 11 or 12"],
  [test "`$CXX -print-file-name=plugin`" != "$GCC_PLUGIN_DIR"],
    [without_plugin="$CC and $CXX are different versions of GCC"],
  [test ! -f "$GCC_PLUGIN_DIR/include/gcc-plugin.h"],
    [without_plugin="GCC's plugin headers are missing (Debian: gcc-$gcc_major-plugin-dev)"],
  [without_plugin=])
AS_IF([test -z "$without_plugin"], [have_plugin=yes], [have_plugin=no])
AC_MSG_RESULT([$have_plugin])
AS_IF([test "$enable_plugin,$have_plugin" = yes,no],
  [AC_MSG_ERROR([cannot build the GCC plugin: $without_plugin])])
AC_SUBST([GCC_PLUGIN_DIR])
AC_SUBST([have_plugin])
AM_CONDITIONAL([HAVE_PLUGIN], [test "$have_plugin" = yes])
AM_CONDITIONAL([CROSS_COMPILING], [test "$cross_compiling" = yes])

PKG_PROG_PKG_CONFIG
PKG_CHECK_MODULES([CHECK], [check], [have_check=yes], [have_check=no])
AM_CONDITIONAL([HAVE_CHECK], [test "$have_check" = yes])
PKG_CHECK_MODULES([HWLOC], [hwloc], [have_hwloc=yes], [have_hwloc=no])
AM_CONDITIONAL([HAVE_HWLOC], [test "$have_hwloc" = yes])

AC_ARG_ENABLE([werror],
  [AS_HELP_STRING([--enable-werror], [treat compiler warnings in the source as errors])])
WARNING_CFLAGS="-Wall -Wextra -Wconversion -Wshadow -Wstrict-prototypes -Wmissing-prototypes"
AS_IF([test "$enable_werror" = yes], [WARNING_CFLAGS="$WARNING_CFLAGS -Werror"])
AC_SUBST([WARNING_CFLAGS])
AC_SUBST([WARNING_CXXFLAGS], [`echo "$WARNING_CFLAGS" | sed 's/ -W[[a-z]]*-prototypes//g; s/-Wshadow/&=local/'`])

AC_CONFIG_FILES([
  Makefile
  libitm-alt/Makefile
  libitm-alt/itm-alt.pc
  compiler/Makefile
  tools/Makefile
  bench/Makefile
  examples/Makefile
  testsuite/Makefile
  testsuite/unit/Makefile
  testsuite/programs/Makefile
  testsuite/safe/Makefile
  testsuite/compiler/Makefile
  testsuite/stress/Makefile
  testsuite/model/Makefile
  testsuite/rtm/Makefile
  testsuite/profiler/Makefile
  testsuite/install/Makefile
])
AC_OUTPUT

AS_IF([test "$have_check" = no], [AC_MSG_NOTICE([Check was not found: leaving out the unit tests])])
AS_IF([test "$have_hwloc" = no],
  [AC_MSG_NOTICE([hwloc was not found: leaving out itm-bench and the topology in 'itm-alt info'])])
AS_IF([test "$have_cxx" = no],
  [AC_MSG_NOTICE([no C++ compiler was found: leaving out the C++ tests and examples])])
AS_IF([test "$have_plugin" = no], [AC_MSG_NOTICE([leaving out the GCC plugin: $without_plugin])])
