# shellcheck shell=bash
# Makes the program runner use the emulated CPU, or skips the test where that cannot work.
#
#   RELINK=yes  acts as on a machine where CPUID cannot be made to fault
#   SEED        for the random aborts and pauses (default: 1)

# shellcheck source=suites.sh
. "${top_srcdir:?run the tests through make check}/testsuite/rtm/suites.sh"

only_if_thorough
cpu=$top_builddir/testsuite/rtm/cpu.so
obstacle=$("$top_builddir/testsuite/rtm/probe") ||
  skip_everything "${obstacle:?the probe did not run}"

export RUN="env GLIBC_TUNABLES=glibc.pthread.rseq=0 LD_PRELOAD=$cpu" EMULATED=yes
read -ra run <<<"$RUN"

can_fake_cpuid() { [[ -z ${RELINK:-} ]] && grep -qw cpuid_fault /proc/cpuinfo; }

# relink DIRECTORY [PART=SOURCE...]: links the library's own objects into DIRECTORY, with each PART,
# such as method/rtm, compiled from another SOURCE.
relink() {
  local build=$top_builddir/libitm-alt library=$top_srcdir/libitm-alt parts part change inputs=()
  local changes=("${@:2}")
  can_fake_cpuid || changes+=("arch/x86_64/htm=$top_srcdir/testsuite/rtm/claim_rtm.c")
  # shellcheck disable=SC2016 # for make to expand
  parts=$(MAKEFLAGS='' make -s -C "$build" -o Makefile \
    --eval 'parts:; @echo $(libitm_alt_la_OBJECTS:.lo=)' parts)
  for part in $parts; do
    inputs+=("$build/${part%/*}/.libs/${part##*/}.o")
    for change in "${changes[@]}"; do
      [[ $change != "$part="* ]] || inputs[-1]=${change#*=}
    done
  done
  mkdir -p "$1" &&
    "${cc[@]}" -O2 -D_GNU_SOURCE -pthread -shared -fPIC -fvisibility=hidden "-I$top_srcdir/include" \
      "-I$library" "-I$library/arch/x86_64" "${inputs[@]}" -Wl,-z,now,-z,nodelete,-z,defs \
      "-Wl,--version-script=$library/abi/libitm-alt.map" -Wl,-soname,libitm-alt.so.1 \
      -o "$1/libitm-alt.so.1"
}

if ! can_fake_cpuid; then
  check "the library links with a claim of RTM" relink "$scratch/claiming"
  export LD_LIBRARY_PATH=$scratch/claiming
fi

# Starts a fresh log of outcomes, with random aborts and pauses for so many regions in each process.
disturb_regions() {
  export RTM_REGIONS=$1 RTM_SEED=${SEED:-1} RTM_LOG=$scratch/outcomes
  : >"$RTM_LOG"
}

# check_outcomes NAME OUTCOME...: each must be in the log.
check_outcomes() {
  local outcome
  echo "# $1:$(sort "$RTM_LOG" | uniq -c | tr -s ' \n' ' ')"
  for outcome in "${@:2}"; do
    check "$1 had the outcome '$outcome'" grep -qx "$outcome" "$RTM_LOG"
  done
}
