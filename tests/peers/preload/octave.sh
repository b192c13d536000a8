#!/usr/bin/env bash
# octave.sh LIBRARY SOLVER CHECK
# Runs GNU Octave's daspk, dassl or dasrt with the library preloaded. CHECK is "own_tests" for
# Octave's test blocks, "behaviour" for ours, or "controller".
set -euo pipefail
# shellcheck source=tests/peers/preload/common.sh
source "$(dirname "$0")/common.sh"
solver=$2

command -v octave-cli >/dev/null || skip "GNU Octave is not installed"
octave=(octave-cli --norc --no-history --quiet --eval)

# Octave has blocks for dassl only. The three solvers are called alike, so renaming serves.
pass_blocks() {
  sed "s/dassl/$solver/g" "$1" >blocks.tst
  traced "${octave[@]}" "[passed, total] = test ('blocks.tst', 'quiet', stdout);
    printf ('%d of %d blocks passed\n', passed, total); exit (total == 0 || passed != total)"
  expect_bound liboctave "d${solver}_"
}

case $3 in
  own_tests)
    folder=$("${octave[@]}" "disp (__octave_config_info__ ('octtestsdir'))")
    blocks=$folder/libinterp/corefcn/dassl.cc-tst
    [[ -f $blocks ]] || skip "Octave was installed without $blocks"
    pass_blocks "$blocks"
    ;;
  behaviour)
    pass_blocks "$(script octave.tst)"
    ;;
  controller)
    expect_controller_matters "${octave[@]}" \
      "printf ('%.17g\n', $solver (@(y, yp, t) yp + y, 1, -1, [0, 1]))"
    ;;
  *) fail "there is no check named $3" ;;
esac
