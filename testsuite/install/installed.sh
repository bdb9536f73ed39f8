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

make_in_build_tree() { "${MAKE:-make}" -s -C "$top_builddir" "$@"; }

# use_tree ROOT: makes itm_alt and lib refer to the copy under ROOT.
use_tree() {
  itm_alt=$1$bindir/itm-alt
  lib=$1$libdir
}

# DESTDIR moves every file, whichever directories configure was given.
install_into() {
  check "make install into '${1#"$scratch"/}'" make_in_build_tree install DESTDIR="$1"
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
