# shellcheck shell=bash
# Sourced by every test script: TAP output, a scratch directory and the list of methods.
: "${top_srcdir:?run the tests through make check}" "${top_builddir:?}"

# shellcheck disable=SC2034 # used by the scripts that source this file
{
  read -ra methods <<<"${METHODS:-auto gl tl2 ml_wt gl_wt 2pl rtm}"
  # Holds libitm.so, libitm.so.1 and libitm.a, like PREFIX/lib/itm-alt.
  runtime_dir=$top_builddir/libitm-alt/stage/itm-alt
}

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
ulimit -c 0
tap_count=0

pass() { echo "ok $((++tap_count)) - $1"; }
fail() { echo "not ok $((++tap_count)) - $1"; }
skip() { echo "ok $((++tap_count)) - $1 # SKIP $2"; }
finish() { echo "1..$tap_count"; }

# For the tests that take long, before their first result.
only_if_thorough() {
  [[ ${THOROUGH:-} != yes ]] || return 0
  echo "1..0 # SKIP it runs with THOROUGH=yes"
  exit 0
}

# check NAME COMMAND...: passes if the command does, and shows its output otherwise.
check() {
  local name=$1 output
  shift
  if output=$("$@" 2>&1); then
    pass "$name"
  else
    fail "$name"
    printf '# %s\n' "${output//$'\n'/$'\n'# }"
  fi
}
