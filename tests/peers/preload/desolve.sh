#!/usr/bin/env bash
# desolve.sh LIBRARY CHECK
# Runs daspk of R's package deSolve with the library preloaded. CHECK is "behaviour" or "controller".
set -euo pipefail
# shellcheck source=tests/peers/preload/common.sh
source "$(dirname "$0")/common.sh"

command -v Rscript >/dev/null || skip "R is not installed"
Rscript -e 'library(deSolve)' &>/dev/null || skip "R's package deSolve is not installed"

case $2 in
  behaviour)
    traced Rscript "$(script desolve.R)"
    expect_bound deSolve.so ddaspk_
    printed=$(LD_PRELOAD=$1 Rscript "$(script desolve.R)" 2>&1)
    [[ -z $printed ]] || fail "deSolve's own solver is silent, but ours prints: $printed"
    ;;
  controller)
    expect_controller_matters Rscript -e 'decay <- function(t, y, dy, p) list(dy + y)' \
      -e 'out <- deSolve::daspk(y = 1, dy = -1, times = 0:1, res = decay, parms = NULL)' \
      -e 'cat(format(out[2, 2], digits = 17))'
    ;;
  *) fail "there is no check named $2" ;;
esac
