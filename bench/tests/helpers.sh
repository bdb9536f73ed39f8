# shellcheck shell=bash
# Shared by the tests of itm-bench.
# shellcheck source=testsuite/tap.sh
. "${top_srcdir:?}/testsuite/tap.sh"

bench=$top_builddir/bench/itm-bench
json=$scratch/results.json

# quick [OPTION...]: one very short round at one thread, unless the options say otherwise.
quick() {
  local threads=(-t 1)
  [[ " $* " == *" -t "* ]] && threads=()
  "$bench" -q -d 2 --warmup 1 -n 1 --timeout 60000 "${threads[@]}" "$@"
}

# exits_with STATUS PATTERN COMMAND...: the pattern is sought in standard output and error.
exits_with() {
  local expected=$1 pattern=$2 output status=0
  shift 2
  output=$("$@" 2>&1) || status=$?
  printf 'status %s: %s\n' "$status" "$output"
  ((status == expected)) && LC_ALL=C grep -aqE -- "$pattern" <<<"$output"
}

# check_with TOOL NAME COMMAND...: a check that is skipped where the tool is missing.
check_with() {
  local tool=$1
  shift
  if command -v "$tool" >/dev/null; then check "$@"; else skip "$1" "no $tool"; fi
}

json_holds() { jq -e "$1" "$json" || ! cat "$json"; }

# check_json NAME FILTER: the filter must be true of the last results written to $json.
check_json() { check_with jq "$1" json_holds "$2"; }
