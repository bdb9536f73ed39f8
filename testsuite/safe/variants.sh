# shellcheck shell=bash
# Sourced by the tests of this directory: the programs' runner, with the flags that users get, and
# cheap runs of a header's variants.
: "${OPTS:=-O2}"
# shellcheck source=../programs/runner.sh
. "${top_srcdir:?run the tests through make check}/testsuite/programs/runner.sh"

read -ra tm_cflags <<<"${TM_CFLAGS:--fgnu-tm}"
compile_flags+=("${tm_cflags[@]:1}") # the runner adds -fgnu-tm, where it belongs
# shellcheck disable=SC2034 # used by the scripts that source this file
nm=$("${cc[@]}" -print-prog-name=nm)

# under_tl2 LEVEL SOURCE FLAG...: only the method that hides most from code without barriers.
under_tl2() {
  local opts=("$1") methods=(tl2)
  SCALE_DOWN=$((4 * ${SCALE_DOWN:-1})) test_program "${@:2}"
}

# with_gcc_11 LEVEL SOURCE FLAG...: the define only tells these results from the others.
with_gcc_11() {
  local cc=(gcc-11) cxx=(g++-11)
  if ((${#run[@]} == 0)) && command -v gcc-11 >/dev/null && command -v g++-11 >/dev/null; then
    under_tl2 "$@" -DGCC_11
  else
    skip "$2 with GCC 11" "it is not installed, or not for this target"
  fi
}
