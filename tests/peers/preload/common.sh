# shellcheck shell=bash
# What the preload tests share. Each is called with the absolute path of libdaspk_preload.so.
library=$1
here=$(cd "$(dirname "${BASH_SOURCE[0]}")" && pwd)
unset SMOOTHDAE_CONTROLLER

scratch=$(mktemp -d)
trap 'rm -rf "$scratch"' EXIT
cd "$scratch" || exit

fail() {
  echo "FAILED: $*" >&2
  exit 1
}

# CTest reports this status as a skipped test.
skip() {
  echo "Skipped: $*"
  exit 77
}

# Runs a command with the library, and has the loader note where it finds each symbol.
traced() {
  LD_DEBUG=bindings LD_DEBUG_OUTPUT=$scratch/bindings LD_PRELOAD=$library "$@"
}

# expect_bound HOST_LIBRARY SYMBOL, after a traced command.
# The hosts pass these tests with their own solvers too, so passing alone proves nothing.
expect_bound() {
  grep -hF "symbol \`$2'" bindings.* | grep -F "$1" | grep -F "to $library " >/dev/null ||
    fail "$1 did not take $2 from $library"
}

# expect_controller_matters COMMAND..., where the command prints results to full precision.
expect_controller_matters() {
  local default h211b classic
  default=$(LD_PRELOAD=$library "$@")
  h211b=$(SMOOTHDAE_CONTROLLER=h211b LD_PRELOAD=$library "$@")
  classic=$(SMOOTHDAE_CONTROLLER=classic LD_PRELOAD=$library "$@")
  [[ -n $default && $default == "$h211b" ]] || fail "the default gave '$default', h211b '$h211b'"
  [[ $classic != "$h211b" ]] || fail "SMOOTHDAE_CONTROLLER has no effect on: $*"
}

# The host's scripts are named relative to this folder.
script() {
  echo "$here/$1"
}
