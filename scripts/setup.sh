# shellcheck shell=bash
# Sourced by the other scripts: installs Debian packages, and builds in build/.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${BUILD_DIR:-$root/build}

# shellcheck disable=SC2034 # used by the scripts that source this file
{
  build_packages=(gcc g++ make autoconf automake libtool pkg-config binutils libhwloc-dev)
  test_packages=(check spin valgrind jq libxml2-utils man-db libjemalloc2 cmake coccinelle csmith
    libcsmith-dev)
}

# install_packages PACKAGE...: installs those that are missing, through sudo if need be.
install_packages() {
  local package missing=() apt=(env DEBIAN_FRONTEND=noninteractive apt-get -qq)
  if ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian; assuming that you have the equivalents of: $*" >&2
    return
  fi
  for package; do
    [[ $(dpkg-query -W -f '${db:Status-Status}\n' "$package" 2>/dev/null) == installed* ]] ||
      missing+=("$package")
  done
  ((${#missing[@]})) || return 0
  echo "Installing ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "Ask your administrator to run: apt-get install ${missing[*]}" >&2
      return 1
    fi
    apt=(sudo "${apt[@]}")
  fi
  "${apt[@]}" update && "${apt[@]}" install -y --no-install-recommends "${missing[@]}" >/dev/null
}

# The package's name depends on the GCC that is installed. The project builds without it too.
install_plugin_headers() {
  local version
  version=$(${CC:-gcc} -dumpversion)
  [[ ${version%%.*} != 1[12] ]] || install_packages "gcc-${version%%.*}-plugin-dev" ||
    echo "Going on without the GCC plugin" >&2
}

# quietly COMMAND...: shows the command's output only if it fails.
quietly() {
  local output
  output=$("$@" 2>&1) || {
    printf '%s\n' "$output" >&2
    return 1
  }
}

# build_project [CONFIGURE_OPTION...]: configures each time, since packages may have arrived.
build_project() {
  echo "Building in $build" >&2
  [[ -x $root/configure ]] || quietly autoreconf --install "$root" || return
  mkdir -p "$build" &&
    (cd "$build" && quietly "$root/configure" "$@" && quietly make -j "$(nproc)")
}
