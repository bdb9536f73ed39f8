# shellcheck shell=bash
# Sourced by the tests here: builds programs in the scratch directory and examines their profiles.
# shellcheck source=testsuite/tap.sh
[[ -v tap_count ]] || . "${top_srcdir:?}/testsuite/tap.sh"

if ! command -v jq >/dev/null; then
  echo "1..0 # SKIP jq is not installed"
  exit 0
fi

sources=$top_srcdir/testsuite/profiler
unset ITM_STATS ITM_STATS_FILE ITM_DEFAULT_METHOD ITM_MAX_ATTEMPTS ITM_VERBOSE
cd "$scratch" && scratch=$(pwd -P) || exit

# build COMPILER OUTPUT SOURCE [FLAG...]
build() {
  local compiler
  read -ra compiler <<<"$1"
  check "$2 builds" "${compiler[@]}" -O1 -g -Wall -D_GNU_SOURCE -fgnu-tm -pthread \
    "-I$top_srcdir/include" "-L$runtime_dir" "-Wl,-rpath,$runtime_dir/.." \
    -o "$2" "${@:4}" "$sources/$3"
}

# profile COMMAND...: leaves its reports in the files `json` and `table`.
profile() {
  rm -f json
  ITM_STATS=1 ITM_STATS_FILE=json timeout 60 "$@" 2>table || { cat table && return 1; }
}

# holds FILTER [JQ_OPTION...]: whether the filter is true of the last profile.
holds() {
  # shellcheck disable=SC2016 # for jq to expand
  local site='def site($name): [.sites[] | select(.function == $name)]
    | if length == 1 then .[0] else error("not one site in " + $name) end;'
  [[ $(jq "${@:2}" "$site $1" json) == true ]] || { cat json && return 1; }
}

# yields FILTER COMMAND...
yields() { profile "${@:2}" && holds "$1"; }

# shows PATTERN...: each matches a line of the last table.
shows() {
  local pattern
  for pattern; do
    grep -Eq "$pattern" table || { echo "no line matches $pattern" && cat table && return 1; }
  done
}

fits_terminal() { test -s table && ! grep -E '.{101}' table; }

# is_silent COMMAND...
is_silent() {
  local output
  output=$("$@" 2>&1) && [[ -z $output ]] && return
  echo "$output" && return 1
}
