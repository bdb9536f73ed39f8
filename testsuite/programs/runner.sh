# shellcheck shell=bash
# Builds the programs of this directory and runs them under every method. Each NAME.test sources
# it, so any of them can be run in another setting through the environment:
#
#   CC, CXX        the compilers; HAVE_CXX=no skips what needs C++
#   OPTS           optimisation levels (default: -O0 -O2 -O3)
#   METHODS        values of ITM_DEFAULT_METHOD (default: all)
#   RUNTIME_DIR    holds libitm.so and libitm.a, like PREFIX/lib/itm-alt (default: the build tree's)
#   RUN            a command prefix, such as "qemu-aarch64 -L /usr/aarch64-linux-gnu"
#   EMULATED       if not empty, cases that measure or limit memory skip (default: set with RUN)
#   EXTRA_LDFLAGS  more flags and objects for the link of every program
#   SCALE_DOWN     divides iteration counts and sizes (default: 1)
#   CASE_TIMEOUT   the hang guard of one case, in seconds (default: 60)
#   SKIP_CASES     names of cases to leave out, separated by blanks
#   ONLY           a regular expression; only programs whose source file matches are run

# shellcheck source=tap.sh
. "${top_srcdir:?run the tests through make check}/testsuite/tap.sh"

sources=$top_srcdir/testsuite/programs
runtime_dir=${RUNTIME_DIR:-$runtime_dir}
read -ra cc <<<"${CC:-gcc}"
read -ra cxx <<<"${CXX:-g++}"
read -ra tm_flags <<<"${TM_CFLAGS:--fgnu-tm}"
read -ra opts <<<"${OPTS:--O0 -O2 -O3}"
read -ra run <<<"${RUN:-}"
read -ra extra_ldflags <<<"${EXTRA_LDFLAGS:-}"
export EMULATED=${EMULATED-${RUN:+yes}}
unset "${!ITM_@}"

# Every variable is "clobbered" in GCC's eyes, as beginning a transaction returns twice.
compile_flags=(-D_GNU_SOURCE -pthread -Wall -Wextra -Wno-clobbered
  "-I$top_srcdir/include" "-I$sources")
link_flags=("-L$runtime_dir" "-Wl,-rpath,$runtime_dir/..:$scratch")

have_cxx() { [[ ${HAVE_CXX:-yes} != no ]]; }
targets_x86() { [[ $("${cc[@]}" -dumpmachine) == x86_64-* ]]; }

# compile SOURCE FLAG...: runs the compiler for the source's language.
compile() {
  local compiler=("${cc[@]}")
  [[ $1 == *.cc ]] && compiler=("${cxx[@]}" -std=gnu++17)
  "${compiler[@]}" "${compile_flags[@]}" "$sources/$1" "${@:2}"
}

# Only the rival is built with -fgnu-tm, so that a program can do without the runtime.
build_harness() (
  cd "$scratch" || exit
  for part in main checks setting plugins direct threads heap_watch; do
    compile "harness/$part.c" -O1 -c || exit
  done
  compile harness/rival.c -O1 -fgnu-tm -c &&
    "$("${cc[@]}" -print-prog-name=ar)" rc harness.a ./*.o
)

# build_program OUTPUT SOURCE FLAG...
build_program() {
  [[ -e $scratch/harness.a ]] || build_harness || return
  compile "$2" "${tm_flags[@]}" "${@:3}" "$scratch/harness.a" "${link_flags[@]}" "${extra_ldflags[@]}" \
    -o "$1"
}

# build_plugin SOURCE: makes NAME.so, which load_plugin("NAME.so") finds.
build_plugin() {
  local name=${1##*/}
  check "$1 builds" compile "$1" -O2 -fgnu-tm -shared -fPIC "${link_flags[@]}" \
    -o "$scratch/${name%.*}.so"
}

# run_program PROGRAM: runs all cases, and notes those that skip.
run_program() {
  local output status=0
  output=$("${run[@]}" "$1" 2>&1) || status=$?
  echo "$output"
  [[ $output != *SKIP* ]] || sed -n 's/^SKIP //p' <<<"$output" >>"$scratch/skipped"
  return "$status"
}

report_skipped_cases() {
  local line
  while read -r line; do
    skip "$1 ${line%%:*}" "${line#*: }"
  done < <(sort -u "$scratch/skipped")
}

# at_last_level COMMAND...: with only the last of the optimisation levels.
at_last_level() {
  local opts=("${opts[-1]}")
  "$@"
}

# test_program SOURCE [FLAG...]: one result for each optimisation level and method.
test_program() {
  local name=${*//$scratch\//} program=$scratch/program opt method
  [[ $1 =~ ${ONLY:-.} ]] || return 0
  if [[ $1 == *.cc ]] && ! have_cxx; then
    skip "$name" "no C++ compiler"
    return
  fi
  : >"$scratch/skipped"
  for opt in "${opts[@]}"; do
    rm -f "$program"
    check "$name $opt builds" build_program "$program" "$@" "$opt"
    [[ -e $program ]] || continue
    for method in "${methods[@]}"; do
      ITM_DEFAULT_METHOD=$method check "$name $opt under $method" run_program "$program"
    done
  done
  report_skipped_cases "$name"
}
