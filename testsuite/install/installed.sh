# shellcheck shell=bash
# Sourced by the tests of this directory: installs the build into a scratch directory, and uses it.
# shellcheck source=tap.sh
. "${top_srcdir:?run the tests through make check}/testsuite/tap.sh"

: "${bindir:?}" "${libdir:?}" "${includedir:?}" "${mandir:?}"
sources=$top_srcdir/testsuite/install
read -ra cc <<<"${CC:-gcc}"
read -ra cxx <<<"${CXX:-g++}"
unset "${!ITM_@}" LD_PRELOAD LD_LIBRARY_PATH MAKEFLAGS MFLAGS MAKELEVEL
export LC_ALL=C
cd "$scratch" || exit

# use_tree ROOT: makes itm_alt, lib and include refer to the copy under ROOT.
use_tree() {
  itm_alt=$1$bindir/itm-alt
  lib=$1$libdir
  include=$1$includedir
}

# Copies what make check has installed for all the tests.
install_into() {
  cp -a "$top_builddir/testsuite/install/root" "$1"
  use_tree "$1"
  [[ -x $itm_alt ]] || { echo "Bail out! nothing was installed" && exit 1; }
}

# build OUTPUT SOURCE FLAG...: without flags, links against the compiler's own libitm.
build() {
  local compiler=("${cc[@]}")
  [[ $2 == *.cc ]] && compiler=("${cxx[@]}")
  "${compiler[@]}" -fgnu-tm -pthread "$sources/$2" "${@:3}" -o "$1"
}

# build_on_ours OUTPUT SOURCE FLAG...
build_on_ours() { build "$@" "-L$lib/itm-alt" "-Wl,-rpath,$lib/itm-alt"; }

# ends STATUS PATTERN COMMAND...: the command exits so, and its output matches.
ends() {
  local output status=0
  output=$("${@:3}" 2>&1) || status=$?
  echo "status $status: $output"
  ((status == $1)) && [[ $output =~ $2 ]]
}

prints() { ends 0 "$@"; }
on_ours() { prints '^libitm-alt [^[:cntrl:]]*$' "$@"; }

# Prints "SYMBOL LIBRARY" for each use of the ABI. The other _ZGTt names are clones of the program's
# or libstdc++'s own functions.
abi_bindings() {
  rm -f bindings.*
  env LD_BIND_NOW=1 LD_DEBUG=bindings LD_DEBUG_OUTPUT="$scratch/bindings" "$@" >/dev/null
  sed -nE '/binding file [^[]*\/libitm\.so\.1 /d
    s/.* to (.*) \[0\]: normal symbol .((_ITM_|_ZGTt(nw|na|dl|da))[[:alnum:]_]*).*/\2 \1/p' bindings.*
}

# binds_only_to LIBRARY [VARIABLE=VALUE...] PROGRAM
binds_only_to() {
  local symbol provider
  abi_bindings "${@:2}" >abi
  while read -r symbol provider; do
    [[ $provider -ef $1 ]] || { echo "$symbol binds to $provider" && return 1; }
  done <abi
  grep -q '^_ITM_beginTransaction ' abi && { [[ ${source:-} != *.cc ]] || grep -q '^_ZGTtnwm ' abi; }
}

only_ours_serves() { on_ours env "$@" && binds_only_to "$lib/libitm-alt.so.1" "$@"; }

# ask_pkg_config ARRAY OPTION...: the output is escaped for a shell, which read undoes.
ask_pkg_config() {
  # shellcheck disable=SC2162
  read -a "$1" < <(PKG_CONFIG_LIBDIR=$lib/pkgconfig "$PKG_CONFIG" "${@:2}" itm-alt \
    "--define-variable=libdir=$lib" "--define-variable=includedir=$include")
}

# skip_all_without COMMAND
skip_all_without() {
  command -v "$1" >/dev/null || { echo "1..0 # SKIP $1 is not installed" && exit; }
}

# script NAME TEXT
script() {
  printf '#!/bin/sh\n%s\n' "$2" >"$1"
  chmod +x "$1"
}

# setuid_copy PROGRAM COPY: for another user. Fails where we cannot make one that takes effect.
setuid_copy() {
  cp "$(command -v id)" "$2" && chown 65534 "$2" 2>/dev/null && chmod u+s "$2" &&
    [[ $("$2" -u) != "$(id -u)" ]] && cat "$1" >"$2" && chmod u+s "$2"
}
