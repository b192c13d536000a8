#!/usr/bin/env bash
# A script for smoothdae-testset of release 1.0.
#
#   tool.sh PATH_OF_THE_TOOL
set -euxo pipefail
tool=$1
header=problem,controller,tol,status,mescd,scd,steps,rejected,residuals,jacobians,factorizations,seconds

# ends_with STATUS ARGUMENT...
ends_with() {
  local status=0
  "$tool" "${@:2}" || status=$?
  ((status == $1))
}

[[ $("$tool" --version) == "smoothdae "[1-9]* ]]
[[ $("$tool" list --format table) == *hires* ]]
[[ $("$tool" run hires --tol 1d-6 --controller PI42 --format csv) == "$header"$'\n'hires,pi42,*,ok,* ]]
[[ $("$tool" run rober --interface daspk2 --format json) == *'"status"'*'"ok"'* ]]
[[ $("$tool" sweep hires --from 1e-4 --to 1e-6 --per-decade 2 --format csv | grep -c ^hires) == 5 ]]
[[ $("$tool" study filters --format json) == *'"study"'*'"filters"'* ]]
ends_with 1 run hires --tol 1e-30
ends_with 2 run no-such-problem
