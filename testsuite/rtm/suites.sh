# shellcheck shell=bash
# What runs both on the emulated CPU and on real RTM. The prefix in $RUN makes the difference.

METHODS=rtm OPTS=-O2
export METHODS OPTS
# shellcheck source=../programs/runner.sh
. "${top_srcdir:?run the tests through make check}/testsuite/programs/runner.sh"
unset "${!RTM_@}"

skip_everything() {
  skip "${0##*/}" "$1"
  finish
  exit
}

targets_x86 || skip_everything "RTM is part of x86-64"

# test_cases FILE [FLAG...]: one of the programs in cases/.
test_cases() { test_program "../rtm/cases/$1" -Wl,-z,now "${@:2}"; }

test_inside_regions() {
  test_cases inside.c
  test_cases exceptions.cc
  test_cases extensions.c
}

# suite_passes NAME: runs NAME.test of the program suite.
# A region runs the uninstrumented code, which looks up no clone and so cannot miss one.
suite_passes() {
  local output
  output=$(SKIP_CASES=missing_clone bash "$sources/$1.test" 2>&1)
  echo "$output"
  grep -q '^1\.\.[1-9]' <<<"$output" && ! grep -q '^not ok' <<<"$output"
}

test_program_suite() {
  local suite
  for suite in abi rollback cxx process concurrency resources; do
    check "the $suite programs pass" suite_passes "$suite"
  done
}

# Makes $scratch/torture, for the ordinary library.
build_torture() {
  MAKEFLAGS='' make -s -C "$scratch" -f "$top_srcdir/testsuite/stress/build.mk" VARIANT=ordinary \
    "top_srcdir=$top_srcdir" "runtime_dir=$runtime_dir" "CC=${cc[*]}"
}

# test_torture OPTION...: with as many threads as cores and with more, and with retry.
test_torture() {
  local setting options
  check "the torture test builds" build_torture
  for setting in --threads=2 --threads=6 "--threads=3 --blocking=1"; do
    read -ra options <<<"$setting --seed=${SEED:-1} $*"
    check "torture ${options[*]}" \
      env ITM_DEFAULT_METHOD=rtm "${run[@]}" "$scratch/torture" "${options[@]}"
  done
}
