# shellcheck shell=bash
# Sourced by the model tests: builds and runs Spin's verifier for a model with given switches.
# shellcheck source=../tap.sh
. "${top_srcdir:?run the tests through make check}/testsuite/tap.sh"

only_if_thorough
if ! command -v spin >/dev/null; then
  echo "1..0 # SKIP spin is not installed"
  exit 0
fi
cp "$top_srcdir"/testsuite/model/*.pml "$scratch"
cd "$scratch" || exit

# search MODEL SWITCH...: prints the verifier's report. A model that has an LTL
# property under these switches is searched for cycles too, with every thread scheduled fairly.
search() {
  local model=$1 build=(-DSAFETY -DNOFAIR) run=()
  shift
  rm -f pan pan.* _spin_nvr.tmp
  spin "${@/#/-D}" -a "$model.pml" >spin.out || { cat spin.out; return 1; }
  if grep -q '^ltl ' spin.out; then build=(-DNFAIR=3) run=(-a -f); fi
  # The verifier runs here, so a cross compiler in CC would not do. Optimizing it would cost
  # more than it saves.
  cc -w -pipe "${build[@]}" -o pan pan.c && ./pan -n -m200000 -w20 "${run[@]}"
}

is_exhaustively_correct() {
  search "$@" | tee report
  grep -q 'errors: 0$' report && ! grep -qiE 'not completed|too small|out of memory' report
}

shows_error() {
  local error=$1
  shift
  search "$@" | tee report
  grep -q "^pan:1: $error" report
}

# verifies MODEL SWITCH...
verifies() {
  check "$* has no error" is_exhaustively_correct "$@"
  awk '/states, stored/ { print "# " $1 " states" }' report
}

# These three take MODEL SWITCH..., where a switch removes an essential step.
violates() { check "$* fails an assertion" shows_error 'assertion violated' "$@"; }
deadlocks() { check "$* deadlocks" shows_error 'invalid end state' "$@"; }
starves() { check "$* starves a thread" shows_error 'acceptance cycle' "$@"; }
