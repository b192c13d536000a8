# shellcheck shell=bash
# What testset/run, tests/run and .ci/run share: installing packages, and building.
# Progress goes to standard error, which leaves standard output to the results.

root=$(cd "$(dirname "${BASH_SOURCE[0]}")/.." && pwd)
build=${SMOOTHDAE_BUILD_DIR:-$root/build}
processors=$(getconf _NPROCESSORS_ONLN)

# OpenBLAS comes without its -dev package. Programs then link the generic libraries, for which
# Debian picks OpenBLAS at run time, and LD_LIBRARY_PATH can still pick the reference ones.
# shellcheck disable=SC2034  # The scripts that source this file use it.
tool_packages=(g++ cmake ninja-build libblas-dev liblapack-dev libcli11-dev nlohmann-json3-dev
  libopenblas0-pthread libsuitesparse-dev libsundials-dev coinor-libipopt-dev
  libnlopt-dev gnuplot-nox)

# shellcheck disable=SC2034
rank_packages=(libopenmpi-dev openmpi-bin libpetsc-real-dev pkg-config)

is_installed() {
  [[ $(dpkg-query --show --showformat='${db:Status-Status}\n' "$1" 2>/dev/null) == installed* ]]
}

# On Debian and Ubuntu, installs those of the packages that are missing. Elsewhere, lists them all.
install_packages() {
  if ! command -v apt-get >/dev/null || ! command -v dpkg-query >/dev/null; then
    echo "This is not Debian or Ubuntu. You need your system's equivalents of: $*" >&2
    return
  fi
  local package missing=() as_root=()
  for package in "$@"; do
    is_installed "$package" || missing+=("$package")
  done
  ((${#missing[@]} > 0)) || return 0

  echo "Installing the missing packages: ${missing[*]}" >&2
  if ((EUID != 0)); then
    if ! command -v sudo >/dev/null; then
      echo "That needs root, and there is no sudo. As root, run: apt-get install ${missing[*]}" >&2
      exit 1
    fi
    as_root=(sudo)
  fi
  # One unreachable package source need not matter. If it does, the next command says so.
  "${as_root[@]}" apt-get update -qq >&2 || true
  "${as_root[@]}" env DEBIAN_FRONTEND=noninteractive \
    apt-get install -qq --yes --no-install-recommends "${missing[@]}" >&2
}

# configure CMAKE_OPTION...
configure() {
  local options=("$@")
  if [[ ! -e $build/CMakeCache.txt ]] && command -v ninja >/dev/null; then
    options+=(-G Ninja)
  fi
  cmake -S "$root" -B "$build" "${options[@]}" >&2
}

# build_targets TARGET...
build_targets() {
  cmake --build "$build" --parallel "$processors" --target "$@" >&2
}

# run_tests CTEST_OPTION...
#
# The tests fill the processors by themselves, and starting OpenBLAS's threads for each takes longer
# than most of them do.
run_tests() {
  unset SMOOTHDAE_CONTROLLER SMOOTHDAE_TRACE
  OPENBLAS_NUM_THREADS=1 ctest --test-dir "$build" --parallel "$processors" --output-on-failure \
    --no-tests=error "$@"
}

# project_files PATTERN...: tracked files and new ones, but not those deleted since the last commit.
project_files() {
  git ls-files --cached --others --exclude-standard -- "$@" | while read -r file; do
    [[ ! -e $file ]] || echo "$file"
  done
}
