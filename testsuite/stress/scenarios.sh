# shellcheck shell=bash
# The runs of the torture test, shared by the tests here and by scripts/mutate.
# STRESS_MILLISECONDS is the length of each run, and STRESS_SEED picks other transactions.

# build_torture TOP_SRCDIR VARIANT DIRECTORY [MAKE-ARGUMENT...]
build_torture() {
  mkdir -p "$3" &&
    MAKEFLAGS='' make -s -j "$(nproc)" -C "$3" -f "$1/testsuite/stress/build.mk" \
      top_srcdir="$1" VARIANT="$2" "${@:4}"
}

# list_scenarios METHOD...: one a line, as a method, other settings, and options.
list_scenarios() {
  local method crowd=$(($(nproc) * 2 + 3))
  for method; do
    echo "$method --threads=2"
    echo "$method --threads=$crowd"
    echo "$method --threads=3 --blocking=1"
    [[ $method == auto ]] || echo "$method --threads=$crowd --sleepers=1"
  done
  echo "auto --threads=2 --switching=1"
  echo "auto --threads=$crowd --switching=1"
  echo "auto --threads=3 --switching=1 --blocking=1"
  echo "auto --threads=3 --switching=1 --sleepers=1"
  echo "auto ITM_MAX_ATTEMPTS=2 ITM_BACKOFF=none --threads=4 --switching=1 --ticket=1"
  echo "auto ITM_STATS=1 --threads=3 --switching=1"
}

# run_scenario SCENARIO COMMAND...
run_scenario() {
  local words word variables=() options=() salt length=${STRESS_MILLISECONDS:-300}
  read -ra words <<<"$1"
  for word in "${words[@]:1}"; do
    if [[ $word == --* ]]; then options+=("$word"); else variables+=("$word"); fi
  done
  read -r salt _ < <(cksum <<<"$1 ${STRESS_SEED:-}")
  # The program notices a hang itself, unless a sanitizer holds back the signal.
  env -u ITM_ARCH ITM_DEFAULT_METHOD="${words[0]}" "${variables[@]}" \
    timeout --foreground --verbose --signal=KILL $((length / 1000 + 150)) "${@:2}" "${options[@]}" \
    --seed="$salt" --milliseconds="$length" </dev/null
}
