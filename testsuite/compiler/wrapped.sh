# shellcheck shell=bash
# Sourced by the tests of this directory: the wrappers of the build tree.
# shellcheck disable=SC2034 # used by the scripts that source this file
{
  here=${top_srcdir:?run the tests through make check}/testsuite/compiler
  itm_gcc=${top_builddir:?}/compiler/itm-gcc
  itm_gxx=$top_builddir/compiler/itm-g++
  plugin=$top_builddir/compiler/itm-alt.so
}

needs_plugin() {
  [[ -e $plugin ]] || { echo "1..0 # SKIP the plugin is not built" && exit; }
}
