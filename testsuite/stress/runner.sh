# shellcheck shell=bash
# Sourced by the tests here: builds one variant of the torture test and runs every scenario on it.
# shellcheck source=testsuite/tap.sh
. "${top_srcdir:?}/testsuite/tap.sh"
# shellcheck source=testsuite/stress/scenarios.sh
. "$top_srcdir/testsuite/stress/scenarios.sh"

# What goes before the program on its command line.
launcher=()

# Some kernels randomize addresses more widely than a sanitizer can bear, and not on every start.
starts_reliably() {
  for _ in {1..20}; do
    timeout 10 "${launcher[@]}" "$scratch/empty" || return
  done
}

# require_sanitizer NAME: skips the whole test unless an empty program runs under the sanitizer.
require_sanitizer() {
  local reason
  only_if_thorough
  if reason=$("$CC" -fsanitize="$1" -x c -o "$scratch/empty" - 2>&1 <<<'int main(void) {}'); then
    reason=$(starts_reliably 2>&1) && return
    launcher=(setarch "$(uname -m)" -R)
    starts_reliably &>/dev/null && return
  fi
  echo "1..0 # SKIP -fsanitize=$1 does not work here: ${reason//$'\n'/ }"
  exit 0
}

report_scenario() {
  local name=$1 output
  shift
  if output=$(run_scenario "$@" 2>&1); then
    pass "$name"
    output=$(grep ' rounds=' <<<"$output")
  else
    fail "$name"
  fi
  printf '# %s\n' "${output//$'\n'/$'\n'# }"
}

# torture VARIANT: the program stays in the build tree, for the command that a failure prints.
torture() {
  local variant=$1 directory=$top_builddir/testsuite/stress/builds/$1 scenario
  rm -f "$directory/torture"
  check "$variant: builds" build_torture "$top_srcdir" "$variant" "$directory" \
    CC="$CC" ITM_ARCH="$ITM_ARCH" runtime_dir="$runtime_dir"
  [[ -x $directory/torture ]] || return 0
  while read -r scenario; do
    # Only the test build can be told to switch.
    [[ $variant == ordinary && $scenario == *--switching* ]] && continue
    report_scenario "$variant: $scenario" "$scenario" "${launcher[@]}" "$directory/torture"
  done < <(list_scenarios "${methods[@]}")
}
